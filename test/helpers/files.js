import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { IS_WINDOWS, IS_WINE, skipOnWindows, skipOnWine } from "./system.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
/** The built `bosun` command. */
export const CLI = join(ROOT, "dist/cli.mjs");

/** The installed packages. Under Wine the repository is a folder of a project that has them, and has bosun too. */
export const MODULES = realpathSync(join(ROOT, IS_WINE ? "../node_modules" : "node_modules"));

/** Wine cannot make links, so there projects stand where every installed package is found. */
export const PROJECTS = IS_WINE ? join(ROOT, "../temp") : tmpdir();

/** A folder with these files in it, by relative path. It is removed when the test ends. */
export function tempFolder(files = {}, parent = tmpdir()) {
  const folder = realpathSync(mkdtempSync(join(parent, "bosun-")));
  onTestFinished(() => removeFolder(folder));
  for (const [path, content] of Object.entries(files)) {
    // Windows cannot have such a file, and most tests that list one can do without it.
    if (IS_WINDOWS && /[<>:"|?*\0-\x1f]/.test(path)) continue;
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

/** On Windows a folder is busy until the last process in it has gone, and `rmSync` does not try again for that. */
function removeFolder(folder) {
  const options = { recursive: true, force: true };
  return IS_WINDOWS ? rm(folder, { ...options, maxRetries: 6 }) : rmSync(folder, { ...options, maxRetries: 3 });
}

/** As `tempFolder`, for ES modules that import the built "bosun". */
export function tempProject(files = {}) {
  const folder = tempFolder({ "package.json": '{ "type": "module" }', ...files }, PROJECTS);
  mkdirSync(join(folder, "node_modules"), { recursive: true });
  if (!IS_WINE) symlinkSync(ROOT, join(folder, "node_modules/bosun"), "junction");
  return folder;
}

/** Makes an installed package available to a project, under `name`. Under Wine, only a `tempProject` gets its dependencies too. */
export function addPackage(project, name, installed = name) {
  const [source, place] = [join(MODULES, installed), join(project, "node_modules", name)];
  mkdirSync(dirname(place), { recursive: true });
  if (!IS_WINE) symlinkSync(source, place, "junction");
  else if (name !== installed || !project.startsWith(PROJECTS)) cpSync(source, place, { recursive: true });
}

/** Makes a symbolic link, for a test of links. */
export function makeLink(target, path) {
  skipOnWine("links");
  symlinkSync(target, path);
}

/** Text with the slashes of Unix, so that one expected value serves every system. */
export function slashed(text) {
  return IS_WINDOWS ? text.replaceAll("\\", "/") : text;
}

/** Gives a folder a copy of the built "bosun" of its own, without its dependencies. */
export function copyBosun(folder) {
  const filter = (path) => !path.endsWith(join("dist", "types"));
  for (const name of ["package.json", "dist"]) {
    cpSync(join(ROOT, name), join(folder, "node_modules/bosun", name), { recursive: true, filter });
  }
}

/** The text of every file under a folder, by relative path. */
export function contentsOf(folder) {
  const files = readdirSync(folder, { recursive: true }).filter((path) => statSync(join(folder, path)).isFile());
  return Object.fromEntries(files.map((path) => [slashed(path), readFileSync(join(folder, path), "utf8")]));
}

/** A file's permissions, as in 0o600. */
export function modeOf(path) {
  skipOnWindows("file modes");
  return statSync(path).mode & 0o777;
}
