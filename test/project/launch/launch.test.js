import { join } from "node:path";
import { expect, test } from "vitest";
import { tempProject } from "../../helpers/files.js";
import { node, start } from "../../helpers/process.js";
import { skipOnWindows } from "../../helpers/system.js";

const REPORT = "console.log(JSON.stringify({ cwd: project.cwd, argv, flags: process.execArgv, title: process.title }))";

/** The source of a command that prints its events to stderr. */
const command = (options, body = REPORT) => `
  import { launch } from "bosun/launch";
  const onEvent = (event) => console.error(event.type, event.name ?? event.flags?.join(" ") ?? "");
  await launch({ name: "hacker", onEvent, ${options} }, async (project, argv) => { ${body} });`;

async function run(files, args = [], folder = ".") {
  const root = tempProject(files);
  return { root, ...(await node([join(root, "cli.js"), ...args], { cwd: join(root, folder) })) };
}

const install = (version) => ({
  "app/hackerfile.js": "",
  "app/node_modules/hacker/package.json": '{ "name": "hacker", "type": "module", "bin": { "hacker": "cli.js" } }',
  "app/node_modules/hacker/cli.js": command("", `console.log("${version}", argv); process.exitCode = 3;`),
});

test("the callback gets the project above and the words, under the command's title", async () => {
  const files = { "cli.js": command(""), "Hackerfile.js": "", "a/b/c/keep": "" };
  const { root, stdout } = await run(files, ["x", "--y"], "a/b/c");
  const { title, ...given } = JSON.parse(stdout);
  expect(given).toEqual({ cwd: root, argv: ["x", "--y"], flags: [] });
  // There a process's title is that of its console's window.
  skipOnWindows("a pseudo-terminal");
  expect(title).toBe("hacker");
});

test("a global command hands over to the local install, once", async () => {
  const result = await run({ "cli.js": command(""), ...install("local") }, ["a b"], "app");
  expect(result).toMatchObject({ stdout: "local [ 'a b' ]\n", stderr: "handover \n", code: 3 });
});

test("handOver: false stays in the global command", async () => {
  const files = { "cli.js": command("handOver: false", 'console.log("global")'), ...install("local") };
  expect((await run(files, [], "app")).stdout).toBe("global\n");
});

test("a script of the command's own repository is not handed over", async () => {
  const { stdout } = await run({
    "package.json": '{ "name": "hacker", "type": "module", "bin": "built.js" }',
    "built.js": 'console.log("built")',
    "cli.js": command("", "console.log(project.local.isOwnRepository)"),
  });
  expect(stdout).toBe("true\n");
});

test("node's flags are taken out of the words before --, and given to node", async () => {
  const files = { "cli.js": command('nodeFlags: async () => ["--stack-size", "--expose-gc"]') };
  const { stdout, stderr } = await run(files, ["a", "--stack_size=900", "--", "--expose-gc"]);
  expect(JSON.parse(stdout)).toMatchObject({ argv: ["a", "--", "--expose-gc"], flags: ["--stack_size=900"] });
  expect(stderr).toBe("respawn --stack_size=900\n");
});

test("forced flags may come from a config, and respawn once even if they keep changing", async () => {
  const forced = '(project) => [...project.settings.flags, "--title=t" + process.pid]';
  const files = {
    "cli.js": command(`configFiles: [".hackerrc"], forcedFlags: ${forced}`, "console.log(typeof gc)"),
    ".hackerrc": "flags: [--expose-gc]",
  };
  const { stdout, stderr } = await run(files);
  expect([stdout, stderr.match(/respawn/g).length]).toEqual(["function\n", 1]);
});

test("a flag that node already has needs no respawn", async () => {
  const root = tempProject({ "cli.js": command('forcedFlags: ["--expose-gc"]', "console.log(typeof gc)") });
  expect(await node(["--expose-gc", "cli.js"], { cwd: root })).toMatchObject({ stdout: "function\n", stderr: "" });
});

test("a forced word that is not a flag is refused", async () => {
  const { stderr } = await run({ "cli.js": command('forcedFlags: ["other.js"]') });
  expect(stderr).toContain('"other.js" is not a node flag; write --name=value');
});

test.each([
  ["process.exit(7)", 7],
  ['process.kill(process.pid, "SIGKILL")', 137],
])("a respawned child that ends by %s gives status %i", async (body, code) => {
  if (code > 128) skipOnWindows("signals");
  expect((await run({ "cli.js": command('forcedFlags: ["--expose-gc"]', body) })).code).toBe(code);
});

test("SIGTERM to a launcher that respawned reaches the child, and leaves no orphan", async () => {
  skipOnWindows("signals");
  const body = 'setTimeout(() => {}, 30_000); console.log(process.pid, "ready")';
  const cwd = tempProject({ "cli.js": command('forcedFlags: ["--expose-gc"]', body) });
  const launcher = start(process.execPath, ["cli.js"], { cwd });
  const pid = Number.parseInt((await launcher.until("ready")).stdout, 10);
  launcher.child.kill("SIGTERM");
  expect((await launcher.ended).code).toBe(143);
  expect(() => process.kill(pid, 0)).toThrow("ESRCH");
});

test("preloads load in order from the project, and may teach it an extension", async () => {
  const { stdout, stderr } = await run({
    "cli.js": command('preload: ["esm", "./hook.cjs"], extensions: [".up"]', "console.log(await project.load())"),
    "node_modules/esm/package.json": '{ "exports": { "import": "./x.mjs" } }',
    "node_modules/esm/x.mjs": "globalThis.n = await 1;",
    "hook.cjs": 'require.extensions[".up"] = (module) => { module.exports = { n }; };',
    "hackerfile.up": "",
  });
  expect(stdout).toBe("{ n: 1 }\n");
  expect(stderr).toBe(
    "preload:before esm\npreload:success esm\npreload:before ./hook.cjs\npreload:success ./hook.cjs\n",
  );
});

test("a preload that fails stops the launch", async () => {
  const { root, code, stdout, stderr } = await run({ "cli.js": command('preload: "absent"') });
  expect([code, stdout]).toEqual([1, ""]);
  expect(stderr).toContain("preload:failure absent");
  expect(stderr).toContain(`absent: cannot preload it: no such module in ${root}`);
});

test.each([
  ["hackerfile.js", "", []],
  ["hackerfile.json", "{}", []],
  // Its library is one of bosun's own files.
  ["hackerfile.jsonc", "{} // x", []],
  ["hackerfile.yaml", "", ["yaml"]],
  ["hackerfile.toml", "", ["smol-toml"]],
  ["hackerfile.ts", "", ["jiti"]],
])("launching with %s loads only its own library, and never the main entry", async (name, text, expected) => {
  const cwd = tempProject({
    [name]: text,
    "cli.js": command("", "await project.load()"),
    "hooks.js": `import { writeSync } from "node:fs";
      export async function resolve(name, context, next) {
        const found = await next(name, context);
        writeSync(1, name + "\\n" + found.url + "\\n");
        return found;
      }`,
    "trace.js": 'import { register } from "node:module"; register("./hooks.js", import.meta.url);',
  });
  const names = (await node(["--import", "./trace.js", "cli.js"], { cwd })).stdout.trim().split("\n");
  expect(names.filter((one) => /^[\w-]+$/.test(one))).toEqual(expected);
  const launcher = names[names.indexOf("bosun/launch") + 1];
  expect(launcher).toMatch(/^file:.*\/dist\/launch\.mjs$/);
  expect(names).not.toContain(new URL("index.mjs", launcher).href);
});
