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
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { skipOnWindows } from "./system.js";

export const IS_WINE = process.env.WINEHOMEDIR !== undefined;

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
/** The built `bosun` command. */
export const CLI = join(ROOT, "dist/cli.mjs");

/** A folder with these files in it, by relative path. It is removed when the test ends. */
export function tempFolder(files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "bosun-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  for (const [path, content] of Object.entries(files)) {
    // Windows cannot have such a file, and most tests that list one can do without it.
    if (process.platform === "win32" && /[<>:"|?*\0-\x1f]/.test(path)) continue;
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

/** As `tempFolder`, for ES modules that import the built "bosun". */
export function tempProject(files = {}) {
  const folder = tempFolder({ "package.json": '{ "type": "module" }', ...files });
  mkdirSync(join(folder, "node_modules"), { recursive: true });
  // Wine cannot make links. There the temporary folders are inside a project that has the package.
  if (!IS_WINE) symlinkSync(ROOT, join(folder, "node_modules/bosun"), "junction");
  return folder;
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
  return Object.fromEntries(
    files.map((path) => [path.replaceAll("\\", "/"), readFileSync(join(folder, path), "utf8")]),
  );
}

/** A file's permissions, as in 0o600. */
export function modeOf(path) {
  skipOnWindows("file modes");
  return statSync(path).mode & 0o777;
}
