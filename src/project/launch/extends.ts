import { merge } from "../../support/data/merge.js";
import { isRecord } from "../../support/data/record.js";
import { quote } from "../../support/text/sanitise.js";
import { LaunchError } from "./error.js";
import { findConfig } from "./find.js";
import { loadFile } from "./load.js";
import type { ConfigData, LoadOptions } from "./options.js";
import { absolute, realPath, upward } from "./paths.js";
import { defaultOf, failure, resolveModule } from "./script.js";
import { unlessStalled } from "./stall.js";

const { basename, dirname, isAbsolute, join } = process.getBuiltinModule("node:path");

/** What one file says itself, without its `extends`. */
export interface Layer {
  readonly file: string;
  readonly data: ConfigData;
}

/** A config file merged over everything that it extends. */
export async function loadConfig(path: string, options: LoadOptions): Promise<ConfigData> {
  return merge((await loadLayers(path, options)).map((layer) => layer.data));
}

/** A config file and everything that it extends, bases first. A base that two files share comes once. */
export async function loadLayers(path: string, options: LoadOptions): Promise<Layer[]> {
  const layers: Layer[] = [];
  const done = new Set<string>();
  const trail: string[] = [];

  async function visit(file: string): Promise<void> {
    const real = realPath(file);
    if (done.has(real)) return;
    if (trail.includes(real)) {
      const circle = [...trail.slice(trail.indexOf(real)), real].join(" -> ");
      throw new LaunchError("config-circular", trail.at(-1) as string, `"extends" goes in a circle: ${circle}`);
    }
    const { extends: bases, ...data } = await configIn(await loadFile(file, options), file, options);
    trail.push(real);
    for (const base of [bases ?? []].flat()) await visit(await findBase(base, real, options));
    trail.pop();
    done.add(real);
    layers.push({ file, data });
  }

  await visit(absolute(path, options));
  return layers;
}

async function configIn(loaded: unknown, file: string, { packageKey }: LoadOptions): Promise<ConfigData> {
  let value = defaultOf(loaded);
  if (value instanceof Promise) {
    const promised = value.catch((error) => Promise.reject(failure(error, file, false)));
    value = await unlessStalled(file, () => promised);
  }
  if (packageKey && basename(file) === "package.json" && isRecord(value)) {
    if (!Object.hasOwn(value, packageKey)) {
      throw new LaunchError("config-missing", file, `it has no key ${quote(packageKey)}`);
    }
    value = value[packageKey];
    if (typeof value === "string") return { extends: value };
  }
  if (value === undefined || value === null) return {};
  if (isRecord(value)) return value;
  const kind = Array.isArray(value) ? "list" : typeof value === "object" ? value.constructor.name : typeof value;
  throw new LaunchError("config-invalid", file, `a config holds keys and values, but this is a ${kind}`);
}

/** Resolves one entry of `extends` from the file that says it. */
async function findBase(base: unknown, file: string, outer: LoadOptions): Promise<string> {
  const options = { ...outer, cwd: dirname(file) };
  let found: string | undefined;
  if (typeof base === "string" && base) {
    const path = base.replaceAll("\\", "/");
    if (!/^(\.\.?|~)\//.test(path) && !isAbsolute(path)) found = await findInPackage(path, options.cwd, options);
    found ??= await findConfig(path, options);
  } else if (isLocation(base)) {
    found = await findConfig(
      { ...base, extensions: base.extensions === undefined ? undefined : [base.extensions].flat() },
      options,
    );
  } else {
    throw new LaunchError("config-invalid", file, '"extends" takes a path, a package name or a list of them');
  }
  if (found) return found;
  const name = quote(typeof base === "string" ? base : String(base.name ?? base.path));
  throw new LaunchError("config-missing", file, `it extends ${name}, which is not a file or an installed package`);
}

function isLocation(value: unknown): value is { path?: string; name?: string; extensions?: string | string[] } {
  if (!isRecord(value) || (value.path ?? value.name) === undefined) return false;
  const texts = [value.path ?? "", value.name ?? "", value.cwd ?? "", ...[value.extensions ?? []].flat()];
  return texts.every((text) => typeof text === "string");
}

async function findInPackage(name: string, start: string, options: LoadOptions): Promise<string | undefined> {
  let found = await resolveModule(name, start);
  // The name of a built-in module resolves to itself.
  if (found && isAbsolute(found)) return found;
  // Node adds only its own extensions.
  for (const cwd of upward(start)) {
    for (const path of [name, join(name, "index")]) {
      found = await findConfig({ path: join("node_modules", path), cwd }, options);
      if (found) return found;
    }
  }
  return undefined;
}
