import { spawnSync } from "node:child_process";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, tempFolder } from "../helpers/files.js";
import { node, run } from "../helpers/process.js";
import { skipOnWine } from "../helpers/system.js";

const recipe = readFileSync(join(ROOT, "docs/reference/compat.md"), "utf8").match(/^## Swapping.*?^## /ms)[0];
const [manifest, module, forNpm, forPnpm] = [...recipe.matchAll(/^```\w+\n(.*?)^```/gms)].map((match) => match[1]);
const { exports } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));

// Someone else's package. The commander that it asks for cannot be fetched, since the install is offline.
const TOOL = {
  "tool/package/package.json": '{ "name": "tool", "version": "1.0.0", "dependencies": { "commander": "^2.9.0" } }',
  "tool/package/required.cjs": 'module.exports = require("commander");',
  "tool/package/imported.mjs": 'export { default, Command } from "commander";',
};
const CHECK = `
  import ours, { Command as OurCommand } from "bosun/compat/commander";
  import imported, { Command } from "tool/imported.mjs";
  import required from "tool/required.cjs";
  console.log(required === ours, imported === ours, Command === OurCommand);`;

test.for([
  ["npm", JSON.parse(forNpm), {}],
  ["pnpm", {}, { "pnpm-workspace.yaml": forPnpm }],
])(
  "the recipe for %s serves require, a default import and a named one",
  async ([manager, settings, files], { skip }) => {
    skipOnWine("links");
    if (spawnSync(manager, ["--version"]).status !== 0) {
      if (process.env.BOSUN_REQUIRE_PROGRAMS === "1") throw new Error(`${manager} is not installed`);
      console.warn(`skipped, ${manager} is not installed: the recipe for swapping a dependency`);
      skip(`${manager} is not installed`);
    }
    const dependencies = { ...settings.dependencies, bosun: "file:bosun.tgz", tool: "file:tool.tgz" };
    const cwd = tempFolder({
      ...TOOL,
      ...files,
      "package.json": JSON.stringify({ ...settings, dependencies }),
      "swaps/commander/package.json": manifest,
      "swaps/commander/index.js": module,
      // Without its dependencies, which this drop-in does not load.
      "bosun/package/package.json": JSON.stringify({ name: "bosun", version: "0.1.0", exports }),
      "check.mjs": CHECK,
    });
    cpSync(join(ROOT, "dist"), join(cwd, "bosun/package/dist"), {
      recursive: true,
      filter: (path) => !path.endsWith("types"),
    });
    for (const name of ["bosun", "tool"]) await run("tar", ["czf", `${name}.tgz`, "-C", name, "package"], { cwd });

    const env = { HOME: join(cwd, "home"), npm_config_update_notifier: "false" };
    expect(await run(manager, ["install", "--offline"], { cwd, env })).toMatchObject({ code: 0 });
    expect(await node(["check.mjs"], { cwd })).toMatchObject({ code: 0, stdout: "true true true\n" });
  },
);
