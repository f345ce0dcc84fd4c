import { join } from "node:path";
import { expect, test } from "vitest";
import { tempProject } from "../../helpers/files.js";
import { node } from "../../helpers/process.js";

const STUCK = "await new Promise(() => {});";
const PROBLEM = "it never finished loading: it awaits something that cannot happen";

test.each([
  ["app.config.js", STUCK],
  ["app.config.ts", STUCK],
  ["app.config.mjs", "export default new Promise(() => {});"],
  ["app.config.cjs", "module.exports = new Promise(() => {});"],
])("config() names %s, which never finishes", async (name, text) => {
  const cwd = tempProject({
    [name]: text,
    "app.js": `import { program } from "bosun";
      import { config } from "bosun/launch";
      await program({ name: "app", run: () => "ran", plugins: [config()] }).main();`,
  });
  expect(await node(["app.js"], { cwd })).toMatchObject({
    code: 2,
    stdout: "",
    stderr: `app: ${join(cwd, name)}: ${PROBLEM}\n`,
  });
});

test.each([
  'loadConfig("appfile.js")',
  'loadConfig("child.yaml")',
  'loadConfig("outer.js")',
  'launch({ name: "app" }, (project) => project.load())',
  'launch({ name: "app", preload: "./appfile.js" }, () => {})',
])("%s rejects with the script that never finishes", async (call) => {
  const cwd = tempProject({
    "appfile.js": STUCK,
    "child.yaml": "extends: ./appfile.js",
    "outer.js": 'import { loadConfig } from "bosun/launch"; export default await loadConfig("appfile.js");',
    "app.js": `import { launch, loadConfig } from "bosun/launch";
      await ${call}.catch((error) => console.log(error.code, error.message));`,
  });
  const { stdout } = await node(["app.js"], { cwd });
  expect(stdout).toMatch(/^config-failed /);
  expect(stdout).toContain(`${join(cwd, "appfile.js")}: ${PROBLEM}\n`);
});
