import { randomInt } from "node:crypto";
import { CommandError, program, t } from "bosun";
import fc from "fast-check";

const CAMPAIGNS = ["argv", "lines", "keys", "telnet", "socket", "web", "mcp"];
/** A case that takes longer has hung. */
const CASE_MS = 10_000;

await program({
  name: "fuzz",
  summary: "Feed seeded input to each parser, and print any case that breaks a rule",
  args: { campaigns: t.choice(CAMPAIGNS, { multiple: true, optional: true, help: "The default is all" }) },
  options: {
    seed: t.int({ help: "The default is a new one" }),
    seconds: t.number({ default: 60, min: 0, help: "How long each campaign runs" }),
    rule: t.int({ min: 1, help: "Check only the rule with this number" }),
    path: t.pattern(/^\d+(:\d+)*$/, { help: "Replay the one case at this path" }),
  },
  async run({ campaigns, seed = randomInt(2 ** 31), seconds, rule, path }, ctx) {
    ctx.print(`seed ${seed}`);
    const strays = watchForStrays(ctx);
    let failed = 0;
    for (const name of campaigns.length ? campaigns : CAMPAIGNS) {
      const rules = Object.entries(await (await import(`./campaigns/${name}.js`)).default(ctx.defer));
      for (const [index, [title, property]] of rules.entries()) {
        if (ctx.signal.aborted || (rule && rule !== index + 1)) continue;
        const extent = path
          ? { path, numRuns: 1, endOnFailure: true }
          : { numRuns: Number.MAX_SAFE_INTEGER, interruptAfterTimeLimit: (seconds * 1000) / rules.length };
        const result = await fc.check(guarded(property, strays), { seed, timeout: CASE_MS, ...extent });
        const isBroken = result.counterexample !== null;
        ctx.print(`${isBroken ? "FAILED" : "ok"}  ${name} ${index + 1}, ${result.numRuns} cases: ${title}`);
        if (!isBroken) continue;
        failed++;
        ctx.print(`  case:   ${fc.stringify(result.counterexample).replace(/[\x7f-\x9f]/g, encodeURIComponent)}`);
        ctx.print(
          `  replay: npm run fuzz -- ${name} --seed ${seed} --rule ${index + 1} --path ${result.counterexamplePath}`,
        );
        ctx.print(`  ${result.errorInstance?.stack ?? result.errorInstance}`);
      }
    }
    if (strays.length) throw strays[0];
    if (failed) throw new CommandError(`rules broken: ${failed}`);
  },
}).main();

/** Collects what would end or trouble a host service: uncaught errors, warnings and the daemon's complaints. */
function watchForStrays(ctx) {
  const strays = [];
  const collect = (error) => strays.push(error);
  const { write } = process.stderr;
  process.on("uncaughtException", collect).on("warning", collect);
  process.stderr.write = (text) => collect(new Error(`on the service's stderr: ${text}`)) > 0;
  ctx.defer(() => {
    process.off("uncaughtException", collect).off("warning", collect);
    process.stderr.write = write;
  });
  return strays;
}

/** The property, which also fails for any stray that comes while a case runs. */
function guarded(property, strays) {
  return Object.assign(Object.create(property), {
    async run(input) {
      const failure = await property.run(input);
      // Timers, such as the time limit's, need a turn of the event loop.
      await new Promise(setImmediate);
      const [error] = strays.splice(0);
      return error ? { error } : failure;
    },
  });
}
