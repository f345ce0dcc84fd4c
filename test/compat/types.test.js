import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { addPackage, tempProject } from "../helpers/files.js";
import { node } from "../helpers/process.js";

const TSC = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin/tsc");

const USES = `
  import type { Program as Native } from "bosun";
  import cliche from "bosun/compat/cliche";
  import router from "bosun/compat/command-router";
  import program, { Command } from "bosun/compat/commander";
  import minimist from "bosun/compat/minimist";
  import Program from "bosun/compat/node-program";
  import Node from "bosun/compat/snapdragon-node";
  import subcommand from "bosun/compat/subcommand";

  const port: number = minimist<{ port: number }>([], { alias: { p: "port" } }).port;
  // @ts-expect-error
  minimist([], { stopEarly: "yes" });
  program.version("1").option("-n <n>", "", parseInt, port).option("-t <t>", "", (word, all: string[]) => [...all, word], []);
  program.command("add <file>").action((file: string, command: Command) => [file, command.opts()]);
  Program.$("a", "A").$(function (params) { this.$.log(params.x); }, "b", "B", { x: { int: "" } });
  const child: Node | null = new Node("*", "star").first;
  const apps: Native[] = await Promise.all([
    program.toProgram(),
    Program.toProgram({ plugins: [] }),
    router().option("v").command("a :b", (params, options) => [params.b, options.argv.remain]).toProgram(),
    subcommand([{ name: "a", command: (args) => args._ }]).toProgram(),
    cliche.toProgram({ root: "./app" }),
  ]);`;

const REQUIRES = `
  import minimist = require("bosun/compat/minimist");
  import program = require("bosun/compat/commander");
  const args: (string | number)[] = minimist([])._;
  const name: string = new program.Command("a").name();`;

test("each drop-in has types, for import and for require", async () => {
  const compilerOptions = {
    strict: true,
    module: "nodenext",
    target: "es2023",
    noEmit: true,
    types: ["node"],
    skipLibCheck: true,
  };
  const cwd = tempProject({
    "uses.ts": USES,
    "requires.cts": REQUIRES,
    "tsconfig.json": JSON.stringify({ compilerOptions }),
  });
  addPackage(cwd, "@types");
  expect(await node([TSC, "-p", "."], { cwd })).toMatchObject({ code: 0, stdout: "" });
});
