import { extname, parse, resolve } from "node:path";
import { messageOf } from "../../support/data/message.js";
import { isRecord } from "../../support/data/record.js";
import { defaultOf, loadFile, readText } from "../launch/engine.js";
import { type Bag, mergeDeep, setPath, splitPath } from "./dot-path.js";
import { TaskError } from "./errors.js";
import { findFiles } from "./find.js";
import type { DataLoader, LoadDataOptions } from "./types.js";

/** The merged values of the files that match. */
export async function readData(
  globs: string | readonly string[],
  cwd: string,
  options: LoadDataOptions,
  loaderFor: (extension: string) => DataLoader | undefined,
): Promise<Bag> {
  const all: Bag = {};
  for (const { path } of findFiles(globs, resolve(cwd, options.cwd ?? ""), { dot: options.dot })) {
    const loader = loaderFor(extname(path).toLowerCase());
    const value = await (loader ? runLoader(loader, path) : loadFile(path, {}).then(defaultOf)).catch((cause) => {
      throw new TaskError(
        "bad-data",
        messageOf(cause).startsWith(path) ? messageOf(cause) : `${path}: ${messageOf(cause)}`,
        { cause },
      );
    });
    if (value !== undefined && value !== null) mergeDeep(all, placed(value, path, options.namespace));
  }
  return all;
}

/** A file's value under its namespace. */
export function placed(value: unknown, file: string, namespace: LoadDataOptions["namespace"]): Bag {
  if (!namespace) {
    if (isRecord(value)) return value;
    throw new TaskError("bad-data", `${file}: it does not hold keys and values, so it needs a namespace`);
  }
  const holder: Bag = {};
  if (typeof namespace === "string") setPath(holder, splitPath(namespace), value);
  else setPath(holder, [namespace === true ? parse(file).name : namespace(file)], value);
  return holder;
}

async function runLoader(loader: DataLoader, file: string): Promise<unknown> {
  return loader(readText(file), file);
}
