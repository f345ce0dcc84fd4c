import { createServer } from "node:net";
import { tempProject } from "../../helpers/files.js";

/** A program with a command for each way to end. What its cleanup does is also left in the file "log". */
const DEFINITION = `
const note = (text) => { appendFileSync("log", text + "\\n"); console.log(text); };
const cleaning = (run) => command({ run: (_, ctx) => (ctx.defer(() => note("cleaned")), run(ctx)) });
const never = () => new Promise(() => {});
const leave = () => void setInterval(() => {}, 1000);
const crash = (error) => void setTimeout(() => { throw error; });
const spin = () => { for (const end = Date.now() + 120_000; Date.now() < end; ); };
const ready = (ctx) => ctx.print("ready " + process.pid + ".");
const commands = {
  watch: cleaning((ctx) => (ready(ctx), sleep(120_000, undefined, { signal: ctx.signal }))),
  slow: command({ async run(_, ctx) {
    ctx.defer(async () => { note("cleaning"); await sleep(300); note("cleaned"); });
    ready(ctx);
    await sleep(120_000);
  } }),
  endless: cleaning((ctx) => (ctx.defer(() => (note("cleaning"), sleep(120_000))), ready(ctx), sleep(120_000))),
  busyLater: cleaning(async (ctx) => (await sleep(500), ready(ctx), spin())),
  bare: command({ async run(_, ctx) { await sleep(1); ready(ctx); spin(); } }),
  reload: cleaning((ctx) => new Promise((done) => {
    const timer = setTimeout(() => {}, 120_000);
    process.once("SIGHUP", () => (clearTimeout(timer), done("reloaded")));
    ready(ctx);
  })),
  unheard: cleaning(() => void process.kill(process.pid, "SIGINT")),
  own: cleaning((ctx) => (ready(ctx), sleep(120_000, undefined, { signal: ctx.signal }).catch(() => {
    throw new CommandError("half done", { exitCode: 75 });
  }))),
  ask: cleaning((ctx) => ctx.ask.confirm("Sure?")),
  outside: external({ file: "child.js" }),
  stuck: cleaning(never),
  stuckCleanup: cleaning((ctx) => ctx.defer(never)),
  stuckModule: lazy({ summary: "Never loads", mcp: false, load: never }),
  stuckHook: command({ run: () => "ran" }),
  slowHook: command({ run: () => "ran" }),
  revived: cleaning(() => new Promise((done) => process.once("beforeExit", () => setTimeout(done, 200, "woken")))),
  crash: cleaning((ctx) => (leave(), crash(new Error("a real bug")), never())),
  disguised: cleaning((ctx) => {
    ctx.print("printed");
    crash(Object.assign(new Error("a real bug"), { code: "interrupted" }));
    return process.env.LATE ? undefined : never();
  }),
  rejected: cleaning(() => (leave(), Promise.reject(new Error("a real bug")), never())),
  caught: cleaning(() => new Promise((done) => {
    process.on("uncaughtException", (error) => done("heard " + error.message));
    crash(new Error("a real bug"));
  })),
  leave: command({ mcp: true, run: leave }),
  pick: command({ args: { word: t.string({ complete: () => (leave(), ["apple"]) }) }, run() {} }),
  later: command({ run: () => void setTimeout(() => console.log("still here"), 600) }),
  fail: command({ run() { leave(); throw new CommandError("no", { exitCode: 7 }); } }),
  flood: command({ run(_, ctx) { leave(); ctx.print("x".repeat(1e8)); throw new Error("no"); } }),
};
const hooks = plugin({
  name: "hooks",
  before(ctx) {
    if (!ctx.path[0].endsWith("Hook")) return undefined;
    ctx.defer(() => note("cleaned"));
    return ctx.path[0] === "stuckHook" ? never() : (ready(ctx), sleep(120_000));
  },
});
const plugins = [hooks, shell({ history: false }), mcp(), completion(), ...(process.env.DAEMON ? [daemon({ forward: true })] : [])];
const app = program({ name: "app", commands, plugins });
`;

const IMPORTS = {
  "node:fs": "{ appendFileSync }",
  "node:timers/promises": "{ setTimeout }",
  bosun: "{ CommandError, command, external, lazy, plugin, program, t }",
  "bosun/shell": "{ shell }",
  "bosun/daemon": "{ daemon }",
  "bosun/completion": "{ completion }",
  "bosun/mcp": "{ mcp }",
};
const source = (load) =>
  Object.entries(IMPORTS)
    .map(([from, names]) => load(names, JSON.stringify(from)))
    .join("\n")
    .replace(
      /(const|import) { setTimeout }/,
      (_, how) => `${how} { setTimeout${how === "const" ? ":" : " as"} sleep }`,
    );

/** The folder of app.js and app.cjs. `after` is the code after `await app.main()`. */
export function endingsProject(after = "") {
  return tempProject({
    "app.js": `${source((names, from) => `import ${names} from ${from};`)}${DEFINITION}await app.main();\n${after}`,
    "app.cjs": `${source((names, from) => `const ${names} = require(${from});`)}${DEFINITION}app.main();`,
    "child.js": 'console.log("ready"); setTimeout(() => {}, 120_000);',
    "watch.txt": "watch\n",
    "ask.txt": "ask\n",
    log: "",
  });
}

/** A loopback port that nothing listens on. */
export async function closedPort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}
