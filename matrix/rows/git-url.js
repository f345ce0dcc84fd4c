import assert from "node:assert/strict";
import { cpSync, existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { must, ROOT } from "../programs.js";

export const needs = ["git"];

const MOST_PACKAGES = 40;

export default async function (project) {
  const url = await commitCopy(project);
  // With a cache of its own, npm has to fetch every package that it uses.
  const cache = project.path("cache");
  const { stderr } = await project.must(["npm", "install", "--no-audit", "--no-fund", "--cache", cache, url]);
  assert.doesNotMatch(stderr, /prepare/);

  const index = Object.values(contentsOf(join(cache, "_cacache/index-v5"))).join("\n");
  const fetched = new Set(index.match(/(?<="key":"make-fetch-happen:[^"]*\/)[^"/]+\.tgz/g));
  assert.ok(fetched.size > 0 && fetched.size <= MOST_PACKAGES, `it fetched ${fetched.size}: ${[...fetched].join(" ")}`);

  // The declarations were written without the packages that they are checked against.
  const [built, expected] = [project.path("node_modules/bosun/dist"), join(ROOT, "dist")].map(contentsOf);
  const declarations = Object.keys({ ...built, ...expected }).filter((file) => /\.d\.[cm]?ts$/.test(file));
  assert.deepEqual(
    declarations.filter((file) => built[file] !== expected[file]),
    [],
  );
  await project.compile();
  await project.smoke([process.execPath, "dist/main.js"], { only: ["greet", "table", "thread", "config-jsonc"] });
}

/** A repository of the working tree as it is now. */
async function commitCopy(project) {
  const cwd = project.path("repository");
  const { stdout } = await must(["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"], { cwd: ROOT });
  for (const file of stdout.split("\0"))
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(cwd, file));
  const git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"];
  for (const step of [["init"], ["add", "."], ["commit", "-m", "Copy"]]) await must([...git, ...step], { cwd });
  return `git+${pathToFileURL(cwd)}`;
}

function contentsOf(folder) {
  const files = readdirSync(folder, { recursive: true }).filter((file) => statSync(join(folder, file)).isFile());
  return Object.fromEntries(files.map((file) => [file, readFileSync(join(folder, file), "latin1")]));
}
