// Reads the manual's fences and the comments that mark them. CONTRIBUTING.md describes the marks.

import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { MODULES, ROOT, tempFolder, tempProject } from "../helpers/files.js";
import { IS_WINE } from "../helpers/system.js";

const MARKS = ["given", "package", "prints", "not run", "first", "command", "ports"];
const PIECE =
  /^(?<indent> *)(?<ticks>`{3,})(?<language>\w*).*\n(?<body>[\s\S]*?)^ *\k<ticks>$|^ *<!--(?<mark>[\s\S]*?)-->/gm;

const docs = readdirSync(join(ROOT, "docs"), { recursive: true }).filter((file) => file.endsWith(".md"));

/** Each page: its `path`, and its `fences` as `{ language, code, line, file, marks }`. */
export const pages = ["README.md", ...docs.map((file) => `docs/${file}`)]
  .filter((path) => existsSync(join(ROOT, path)))
  .map((path) => ({ path, fences: fencesOf(readFileSync(join(ROOT, path), "utf8").replaceAll("\r\n", "\n"), path) }));

function fencesOf(text, path) {
  const fences = [];
  const lasting = {};
  let next = {};
  for (const { groups, index } of text.matchAll(PIECE)) {
    if (groups.mark !== undefined) {
      const [, name, throughout, value = ""] =
        groups.mark.trim().match(/^(.*?)( throughout)?(?::\s+([\s\S]*))?$/) ?? [];
      if (!MARKS.includes(name)) throw new Error(`${path}: <!--${groups.mark}--> is none of ${MARKS.join(", ")}`);
      const marks = throughout ? lasting : next;
      marks[name] = [marks[name] ?? lasting[name], value].filter(Boolean).join("\n");
      continue;
    }
    const before = text.slice(0, index);
    const code = groups.body.replaceAll(new RegExp(`^${groups.indent}`, "gm"), "");
    const named = code.match(/^(?:\/\/|#) ([\w./-]*\.\w+)\n/) ?? before.match(/\n`([\w./-]*\.\w+)`\n\n$/);
    const line = before.split("\n").length;
    fences.push({ language: groups.language, code, line, file: named?.[1], marks: { ...lasting, ...next } });
    next = {};
  }
  return fences;
}

/** A sample with the lines that the page takes as given. They come last if a first line must stay first. */
export function sourceOf({ code, marks }) {
  if (!marks.given) return code;
  return code.startsWith("#!") ? `${code}${marks.given}\n` : `${marks.given.replaceAll("\n", " ")} ${code}`;
}

/** An empty project in which bosun and its development packages can be imported. */
export function emptyProject() {
  if (IS_WINE) return tempProject();
  const outer = tempFolder({ "project/package.json": '{ "type": "module" }' });
  const project = join(outer, "project");
  mkdirSync(join(project, "node_modules"));
  symlinkSync(MODULES, join(outer, "node_modules"), "junction");
  symlinkSync(ROOT, join(project, "node_modules/bosun"), "junction");
  return project;
}

export function put(folder, file, text, options) {
  mkdirSync(dirname(join(folder, file)), { recursive: true });
  writeFileSync(join(folder, file), text, options);
}
