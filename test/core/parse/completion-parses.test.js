import { group, lazy, program, t } from "bosun";
import { invoke } from "bosun/testing";
import fc from "fast-check";
import { expect, test } from "vitest";
import { quoteWord } from "../../../src/support/line/quote.ts";
import { offer } from "./offer.js";
import { echo } from "./router.js";

const commands = {
  serve: echo({ options: { cache: t.flag({ default: true }), mode: t.choice(["dev", "live"], { short: "m" }) } }),
  port: group({
    aliases: ["interface"],
    args: { id: t.choice(["eth0", "up", "verbose"]) },
    commands: {
      up: echo({ options: { tcp: t.flag(), udp: t.flag() }, rules: [{ conflicts: ["tcp", "udp"] }] }),
      tag: lazy({
        load: () =>
          echo({ args: { tags: t.string({ multiple: true, complete: () => ["a b", "-x", "-.x", "colour"] }) } }),
      }),
    },
  }),
  log: group({
    default: "tail",
    options: { colour: t.choice(["on", "off"], { bare: "on" }), follow: t.boolean() },
    commands: { tail: echo({ args: { unit: t.choice(["web", "clear", "help"]) } }), clear: echo() },
  }),
};
const UNFINISHED = ["missing-command", "missing-arg", "missing-value"];

test.each([true, false])("what completion offers parses (keywords: %s)", async (keywords) => {
  const app = program({
    name: "app",
    keywords,
    default: "serve",
    options: { verbose: t.count({ short: "v" }) },
    commands,
  });
  const step = fc.tuple(fc.constantFrom("", "", "", "-", "--", "n", "--no", "--mode=", "--colour="), fc.nat());
  const property = fc.asyncProperty(fc.array(step, { minLength: 6, maxLength: 8 }), async (steps) => {
    const taken = [];
    for (const [partial, pick] of steps) {
      const quoted = taken.map((item) => item.needsQuotes === true);
      const offered = await offer(
        app,
        taken.map((item) => item.word),
        partial,
        { quoted },
      );
      if (!offered.length) continue;
      taken.push(offered[pick % offered.length]);
      const line = taken.map((item) => quoteWord(item.word, item.needsQuotes)).join(" ");
      const { code, stderr } = await invoke(app, `--json ${line}`);
      if (code) expect(UNFINISHED, `${line}: ${stderr}`).toContain(JSON.parse(stderr).error.code);
    }
  });
  await fc.assert(property, { seed: 20_302, numRuns: 400 });
});
