import { quote } from "../../support/text/sanitise.js";
import { mergeDeep } from "./dot-path.js";
import { TaskError } from "./errors.js";
import { perform } from "./perform.js";
import { currentScope } from "./scope.js";
import { type Origin, type Registration, Space, spaceOf } from "./space.js";
import { packageFor, shortName } from "./targets.js";
import type { GeneratorFunction, GeneratorSettings, GeneratorSource } from "./types.js";

const { dirname } = process.getBuiltinModule("node:path");

interface Loaded {
  readonly generator: GeneratorFunction | Space;
  readonly folder: string | undefined;
}

export function register(
  owner: Space,
  name: string,
  source: GeneratorSource,
  settings: GeneratorSettings,
  folder?: string,
): Registration {
  const aliases = settings.aliases ?? [];
  for (const one of [name, ...aliases]) {
    if (typeof one !== "string" || !/^[^\s.:,]+$/.test(one)) {
      throw new TypeError(
        `${quote(String(one))} cannot name a generator: it must be one word, with no dot, colon or comma`,
      );
    }
  }
  if (!(typeof source === "function" || typeof source === "string" || source instanceof URL || spaceOf(source))) {
    throw new TypeError(`generator ${quote(name)} is not a function, an instance of tasks() or a path`);
  }
  const registration = { ...settings, name, source, owner, folder, opened: undefined };
  owner.generators.set(name, registration);
  for (const alias of aliases) owner.aliases.set(alias, name);
  if (shortName(name) !== name && !owner.aliases.has(shortName(name))) owner.aliases.set(shortName(name), name);
  return registration;
}

/** The space of the generator `a.b.c`. `a` may be registered here or above, or be an installed package. */
export async function findGenerator(from: Space, path: string): Promise<Space | undefined> {
  const registration = await findRegistration(from, path);
  return registration && open(registration);
}

/** Invokes a generator, once. One that fails is tried again the next time, so that a daemon outlives a mended fault. */
export function open(registration: Registration): Promise<Space> {
  registration.opened ??= invoke(registration).catch((error) => {
    registration.opened = undefined;
    throw error;
  });
  return registration.opened;
}

/** Waits for every `extendWith` of a space, those that others start included. */
export async function settle(space: Space): Promise<void> {
  for (const extension of space.extending) await extension;
}

/** The generator names and aliases that can be reached from a space. */
export function knownGenerators(from: Space): string[] {
  return from.lineage().flatMap((space) => [...space.generators.keys(), ...space.aliases.keys()]);
}

export async function extend(space: Space, source: GeneratorSource, origin: Origin): Promise<void> {
  const isName = typeof source === "string" && !/^[./]|\\/.test(source);
  const found = isName ? await findRegistration(space, source) : undefined;
  const { generator, folder } = await load(found ?? { source, owner: space, folder: origin.folder });
  if (space.extended.has(generator)) return;
  space.extended.add(generator);
  if (typeof generator === "function") {
    await call(generator, space, { folder, borrowed: true });
    return;
  }
  await settle(generator);
  for (const [name, task] of generator.tasks) {
    if (space.tasks.get(name)?.borrowed !== false) space.tasks.set(name, { ...task, owner: space, borrowed: true });
  }
  for (const [name, one] of generator.generators) {
    if (!space.generators.has(name)) register(space, name, one.source, one, one.folder ?? generator.fixedFolder());
  }
  for (const store of ["options", "data"] as const) fillIn(space, store, generator);
}

async function findRegistration(from: Space, path: string): Promise<Registration | undefined> {
  const [first = "", ...rest] = path.split(".");
  let registration =
    from
      .lineage()
      .map((space) => childOf(space, first))
      .find(Boolean) ?? (await findInstalled(from.root(), first));
  for (const name of rest) registration &&= childOf(await open(registration), name);
  return registration;
}

function childOf(space: Space, name: string): Registration | undefined {
  return space.generators.get(name) ?? space.generators.get(space.aliases.get(name) ?? "");
}

async function findInstalled(root: Space, name: string): Promise<Registration | undefined> {
  const packageName = packageFor(name);
  const file = packageName && (await (await import("../launch/engine.js")).resolveModule(packageName, root.folder()));
  return file ? (childOf(root, packageName) ?? register(root, packageName, file, {})) : undefined;
}

async function invoke(registration: Registration): Promise<Space> {
  const { owner, name, options } = registration;
  const { generator, folder } = await load(registration);
  const space = typeof generator === "function" ? new Space(owner.view) : generator;
  if (!space.parent && !owner.lineage().includes(space)) {
    space.parent = owner;
    space.name = owner.name ? `${owner.name}.${shortName(name)}` : shortName(name);
    fillIn(space, "options", owner);
  }
  if (options) space.options.merge(options);
  if (typeof generator === "function") {
    space.extended.add(generator);
    await call(generator, space, { folder });
  }
  await settle(space);
  return space;
}

function call(generator: GeneratorFunction, space: Space, origin: Origin): Promise<unknown> {
  const app = origin.folder || origin.borrowed ? space.view(space, origin) : space.instance;
  const outer = currentScope();
  // The instance outlives the build that first needs it, so that build's signal is not its own.
  const scope = { ...outer, cwd: space.folder(), signal: undefined, guarded: true, depth: outer.depth + 1 };
  const work = async (): Promise<void> => void (await generator(app, space.root().instance));
  return perform(`generator ${quote(space.name)}`, work, "return", scope);
}

async function load({ source, owner, folder }: Pick<Registration, "source" | "owner" | "folder">): Promise<Loaded> {
  if (typeof source === "function") return { generator: source, folder };
  if (typeof source !== "string" && !(source instanceof URL)) {
    const generator = spaceOf(source);
    if (!generator) throw new TypeError("a generator is a function, an instance of tasks(), a name or a path");
    return { generator, folder };
  }
  const { file, exported } = await (await import("./modules.js")).importGenerator(source, folder ?? owner.folder());
  const generator = typeof exported === "function" ? (exported as GeneratorFunction) : spaceOf(exported);
  if (generator) return { generator, folder: dirname(file) };
  throw new TaskError("bad-generator", `${file}: its default export is not a function or an instance of tasks()`);
}

/** Gives a space the values of another that it lacks. */
function fillIn(space: Space, store: "options" | "data", other: Space): void {
  space[store].merge(mergeDeep(mergeDeep({}, other[store].toJSON()), space[store].toJSON()));
}
