import { chmodSync } from "node:fs";
import { join } from "node:path";
import { command, external, group, plugin, program, scope, t } from "bosun";
import { completeWords } from "bosun/plugin";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { IS_WINDOWS } from "../../helpers/system.js";

const REPORT = "console.log(JSON.stringify(process.env))";
const EXECUTABLE = IS_WINDOWS ? "acme-open-pr.cmd" : "acme-open-pr";
const FILES = {
  "acme-lint.js": REPORT,
  [EXECUTABLE]: "",
  "acme-notes.txt": "",
  "acme-plain": "",
  "acme-list.js": "",
  "acme-cache-clean.js": "",
  "acme-\x1b[2J.js": "",
};

function installed() {
  const PATH = tempFolder(FILES);
  chmodSync(join(PATH, EXECUTABLE), 0o755);
  return { PATH };
}

const app = program({
  name: "acme",
  keywords: true,
  ...scope({ context: (_values, ctx) => ctx.log("scope") }),
  options: {
    profile: t.string({ default: "main", env: "PROFILE" }),
    dryRun: t.flag(),
    timeout: t.duration({ default: 90_000 }),
    tag: t.string({ multiple: true }),
  },
  plugins: [plugin({ name: "zones", options: { zone: t.string() } })],
  commands: { list: command({}), cache: group({ catchAll: external() }) },
  catchAll: external(),
});
const run = (line, env) => invoke(app, line, { env: { ...installed(), ...env } });

test("the executables that are installed show in help, ? and suggestions", async () => {
  expect((await run("--help")).stdout).toContain("Extensions:\n  lint\n  open-pr\n\n");
  expect((await run("cache --help")).stdout).toContain("Extensions:\n  clean\n\n");
  expect((await run(["op?"])).stdout).toMatch(/^Help:\n +open-pr: \(extension\)\n$/);
  expect((await run("lnit")).stderr).toContain('Did you mean "lint"?');
});

test("they complete", async () => {
  const scope = { env: installed(), cwd: "/", signal: new AbortController().signal, files: false };
  expect((await completeWords(app, [], "li", scope)).map(({ word }) => word)).toEqual(["list", "lint"]);
});

test("they get the values of the options above them as variables", async () => {
  const { stdout } = await run(["--profile=a b", "--dry-run", "--tag=x", "--tag=y", "--zone=eu", "--json", "lint"]);
  expect(JSON.parse(stdout)).toMatchObject({
    PROFILE: "a b",
    ACME_DRY_RUN: "true",
    ACME_TIMEOUT: "90s",
    ACME_TAG: "x,y",
    ACME_ZONE: "eu",
    ACME_JSON: "true",
  });
});

test("a default replaces no variable, and a flag that is absent sets none", async () => {
  const variables = Object.entries(JSON.parse((await run("lint", { ACME_TIMEOUT: "mine" })).stdout));
  // Windows gives every process some variables of its own.
  const given = variables.filter(([name]) => !IS_WINDOWS || /^(PATH$|PROFILE$|ACME_)/.test(name));
  expect(Object.fromEntries(given)).toEqual({ PATH: expect.any(String), PROFILE: "main", ACME_TIMEOUT: "mine" });
});

test("they run inside the scopes, but not for their help", async () => {
  expect([(await run("lint")).stderr, (await run("help lint")).stderr]).toEqual(["scope\n", ""]);
});
