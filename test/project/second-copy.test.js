import { join } from "node:path";
import { expect, test } from "vitest";
import { CLI, copyBosun, tempProject } from "../helpers/files.js";
import { node } from "../helpers/process.js";

/** Runs node in a project whose folder `other` has a bosun of its own, and gives the error that it prints. */
async function errorOf(args, files) {
  const cwd = tempProject(files);
  copyBosun(join(cwd, "other"));
  const { code, stderr } = await node([...args, "--json"], { cwd, env: { HOME: cwd } });
  return { exitCode: code, ...JSON.parse(stderr).error };
}

const bosunfile = (definition) => ({
  "bosunfile.js": 'export { default } from "./other/tasks.js";',
  "other/tasks.js": `import { tasks } from "bosun/tasks"; export default tasks().${definition};`,
});

test("a TaskError from another copy of bosun keeps its code", async () => {
  expect(await errorOf([CLI, "run", "--quiet", "a"], bosunfile('task("a", ["a"])'))).toEqual({
    exitCode: 1,
    code: "cycle",
    message: "tasks need each other in a circle: a -> a",
  });
});

test("a wrong name is a usage error, whichever copy finds it", async () => {
  expect(await errorOf([CLI, "run", "--quiet", "nope"], bosunfile('task("a", () => {})'))).toEqual({
    exitCode: 2,
    code: "unknown-task",
    message: 'unknown task "nope"',
  });
});

test("another library's TaskError is not taken for ours", async () => {
  const run = '() => { throw Object.assign(new Error("no"), { name: "TaskError", code: "cycle" }); }';
  expect(await errorOf([CLI, "run", "--quiet", "a"], bosunfile(`task("a", ${run})`))).toMatchObject({
    code: "task-failed",
  });
});

test("a LaunchError from another copy of bosun keeps its code", async () => {
  const error = await errorOf(["app.js"], {
    "app.js": `import { program } from "bosun";
      import { config } from "bosun/launch";
      await program({ name: "app", run: () => {}, plugins: [config()] }).main();`,
    // What a script throws as it loads is always "config-failed", so this one throws when it is read.
    "app.config.js": 'import error from "./other/error.js"; export default { get port() { throw error; } };',
    "other/error.js": `import { loadFile } from "bosun/launch";
      export default await loadFile("missing.json").catch((error) => error);`,
  });
  expect(error).toMatchObject({ exitCode: 2, code: "config-missing" });
});
