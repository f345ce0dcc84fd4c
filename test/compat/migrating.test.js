import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { addPackage, ROOT, tempProject } from "../helpers/files.js";
import { node } from "../helpers/process.js";

/** The package that each section's first program imports: its name there, and the real one if it is installed. */
const PACKAGES = {
  minimist: ["minimist", "minimist"],
  "commander 2.20": ["commander", "commander2"],
  "commander 12 and later": [undefined, "commander"],
  "command-router": ["command-router", "command-router"],
  subcommand: ["subcommand", "subcommand"],
  cliche: ["cliche"],
  "node-program": ["node-program"],
  "snapdragon-node": ["snapdragon-node", "snapdragon-node"],
};

const sections = readFileSync(join(ROOT, "docs/guides/migrating.md"), "utf8").split(/^## /m).slice(1);

test.each(sections.map((text) => [text.split("\n")[0], text]))(
  "%s: each form gives the transcript",
  async (title, text) => {
    const files = Object.fromEntries(
      [...text.matchAll(/```js\n\/\/ (\S+)\n(.*?)```/gs)].map((match) => match.slice(1)),
    );
    const before = Object.keys(files).find((name) => name.startsWith("before"));
    const [dropIn, real] = PACKAGES[title] ?? [];
    const scripts = ["after.mjs"];
    if (real || title.startsWith("util.")) scripts.push(before);
    if (dropIn) {
      files["drop-in.cjs"] = files[before].replace(`require("${dropIn}")`, `require("bosun/compat/${dropIn}")`);
      scripts.push("drop-in.cjs");
    }
    const cwd = tempProject(files);
    if (real) addPackage(cwd, dropIn ?? real, real);

    const runs = [...text.matchAll(/^\$ tool ?(.*)\n((?:[^$`].*\n)*)/gm)];
    expect(runs).not.toHaveLength(0);
    for (const [, line, stdout] of runs) {
      const results = await Promise.all(
        scripts.map((script) => node([script, ...(line ? line.split(" ") : [])], { cwd })),
      );
      for (const [at, result] of results.entries())
        expect(result, scripts[at]).toMatchObject({ code: 0, stdout, stderr: "" });
    }
  },
);
