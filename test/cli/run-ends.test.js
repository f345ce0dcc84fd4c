import { expect, test } from "vitest";
import { CLI, tempFolder } from "../helpers/files.js";
import { node, start } from "../helpers/process.js";

const list = (name, text) =>
  node([CLI, "run", "--list", "--json"], { cwd: tempFolder({ "package.json": "{}", [name]: text }) });

const TWICE = `module.exports = function self(app) {
  app.task("t", () => {});
  for (const name of ["a", "b", "c"]) app.register(name, SOURCE);
};`;

test.each([
  ["bosunfile.js", "self"],
  ["bosunfile.js", "__filename"],
  ["bosunfile.js", "(inner) => self(inner)"],
  ["basefile.js", "self"],
  ["basefile.js", "__filename"],
  ["basefile.js", "(inner) => self(inner)"],
])("--list ends for a %s that registers itself as %s", async (name, source) => {
  const { stdout } = await list(name, TWICE.replace("SOURCE", source));
  expect(JSON.parse(stdout).map((task) => task.name)).toEqual(["t", "a:t", "b:t", "c:t"]);
});

test.each(["bosunfile.js", "basefile.js"])("--list refuses a %s whose generators never repeat or end", async (name) => {
  const text = 'let n = 0; module.exports = function self(app) { app.register("g" + n++, (g) => self(g)); };';
  expect(await list(name, text)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("generators nest over 100 deep, or number over 10,000. Does one register itself?"),
  });
});

test.each(["bosunfile.js", "basefile.js"])("Ctrl-C ends a task of a %s that sleeps on", async (name) => {
  const cwd = tempFolder({
    [name]: `module.exports = (app) => void app.task("default", async () => {
      console.log("ready");
      await new Promise((resolve) => setTimeout(resolve, 12_000));
      console.log("woke");
    });`,
  });
  const { child, until, ended } = start(process.execPath, [CLI, "run"], { cwd });
  await until("ready");
  child.kill("SIGINT");
  expect(await ended).toMatchObject({ signal: "SIGINT", stdout: "ready\n" });
});

test("a bosunfile that was saved as text is named", async () => {
  const { stderr } = await node([CLI, "run"], { cwd: tempFolder({ "bosunfile.js.txt": "" }) });
  expect(stderr.match(/its name ends in .*/g)).toEqual(['its name ends in ".txt"; rename it to bosunfile.js']);
});
