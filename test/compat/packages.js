import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../helpers/files.js";

/** Makes one of this project's dependencies available to a temporary project, under `name`. */
export function link(project, name, installed = name) {
  symlinkSync(join(ROOT, "node_modules", installed), join(project, "node_modules", name), "junction");
}
