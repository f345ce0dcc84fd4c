import { quote } from "../../support/text/sanitise.js";
import { mergeDeep } from "./dot-path.js";
import { TaskError } from "./errors.js";
import { perform } from "./perform.js";
import { type Origin, type Registration, Registry, registryOf } from "./registry.js";
import { currentScope } from "./scope.js";
import { packageFor, shortName } from "./targets.js";
import type { GeneratorFunction, GeneratorSettings, GeneratorSource } from "./types.js";

const { dirname } = process.getBuiltinModule("node:path");

interface Loaded {
  readonly generator: GeneratorFunction | Registry;
  readonly folder: string | undefined;
}

export function register(
  owner: Registry,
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
  if (!(typeof source === "function" || typeof source === "string" || source instanceof URL || registryOf(source))) {
    throw new TypeError(`generator ${quote(name)} is not a function, an instance of tasks() or a path`);
  }
  const registration = { ...settings, name, source, owner, folder, opened: undefined };
  owner.generators.set(name, registration);
  for (const alias of aliases) owner.aliases.set(alias, name);
  if (shortName(name) !== name && !owner.aliases.has(shortName(name))) owner.aliases.set(shortName(name), name);
  return registration;
}

/** The registry of the generator `a.b.c`. `a` may be registered here or above, or be an installed package. */
export async function findGenerator(from: Registry, path: string): Promise<Registry | undefined> {
  const registration = await findRegistration(from, path);
  return registration && open(registration);
}

/** Invokes a generator, once. One that fails is tried again the next time, so that a daemon outlives a mended fault. */
export function open(registration: Registration): Promise<Registry> {
  registration.opened ??= invoke(registration).catch((error) => {
    registration.opened = undefined;
    throw error;
  });
  return registration.opened;
}

/** Waits for every `extendWith` of a registry, those that others start included. */
export async function settle(registry: Registry): Promise<void> {
  for (const extension of registry.extending) await extension;
}

/** The generator names and aliases that can be reached from a registry. */
export function knownGenerators(from: Registry): string[] {
  return from.lineage().flatMap((registry) => [...registry.generators.keys(), ...registry.aliases.keys()]);
}

export async function extend(registry: Registry, source: GeneratorSource, origin: Origin): Promise<void> {
  const isName = typeof source === "string" && !/^[./]|\\/.test(source);
  const found = isName ? await findRegistration(registry, source) : undefined;
  const { generator, folder } = await load(found ?? { source, owner: registry, folder: origin.folder });
  if (registry.extended.has(generator)) return;
  registry.extended.add(generator);
  if (typeof generator === "function") {
    await call(generator, registry, { folder, borrowed: true });
    return;
  }
  await settle(generator);
  for (const [name, task] of generator.tasks) {
    if (registry.tasks.get(name)?.borrowed !== false)
      registry.tasks.set(name, { ...task, owner: registry, borrowed: true });
  }
  for (const [name, one] of generator.generators) {
    if (!registry.generators.has(name))
      register(registry, name, one.source, one, one.folder ?? generator.fixedFolder());
  }
  for (const store of ["options", "data"] as const) fillIn(registry, store, generator);
}

async function findRegistration(from: Registry, path: string): Promise<Registration | undefined> {
  const [first = "", ...rest] = path.split(".");
  let registration =
    from
      .lineage()
      .map((registry) => childOf(registry, first))
      .find(Boolean) ?? (await findInstalled(from.root(), first));
  for (const name of rest) registration &&= childOf(await open(registration), name);
  return registration;
}

function childOf(registry: Registry, name: string): Registration | undefined {
  return registry.generators.get(name) ?? registry.generators.get(registry.aliases.get(name) ?? "");
}

async function findInstalled(root: Registry, name: string): Promise<Registration | undefined> {
  const packageName = packageFor(name);
  const file = packageName && (await (await import("../launch/engine.js")).resolveModule(packageName, root.folder()));
  return file ? (childOf(root, packageName) ?? register(root, packageName, file, {})) : undefined;
}

async function invoke(registration: Registration): Promise<Registry> {
  const { owner, name, options } = registration;
  const { generator, folder } = await load(registration);
  const registry = typeof generator === "function" ? new Registry(owner.view) : generator;
  if (!registry.parent && !owner.lineage().includes(registry)) {
    registry.parent = owner;
    registry.name = owner.name ? `${owner.name}.${shortName(name)}` : shortName(name);
    fillIn(registry, "options", owner);
  }
  if (options) registry.options.merge(options);
  if (typeof generator === "function") {
    registry.extended.add(generator);
    await call(generator, registry, { folder });
  }
  await settle(registry);
  return registry;
}

function call(generator: GeneratorFunction, registry: Registry, origin: Origin): Promise<unknown> {
  const app = origin.folder || origin.borrowed ? registry.view(registry, origin) : registry.instance;
  const outer = currentScope();
  // The instance outlives the build that first needs it, so that build's signal is not its own.
  const scope = { ...outer, cwd: registry.folder(), signal: undefined, guarded: true, depth: outer.depth + 1 };
  const work = async (): Promise<void> => void (await generator(app, registry.root().instance));
  return perform(`generator ${quote(registry.name)}`, work, "return", scope);
}

async function load({ source, owner, folder }: Pick<Registration, "source" | "owner" | "folder">): Promise<Loaded> {
  if (typeof source === "function") return { generator: source, folder };
  if (typeof source !== "string" && !(source instanceof URL)) {
    const generator = registryOf(source);
    if (!generator) throw new TypeError("a generator is a function, an instance of tasks(), a name or a path");
    return { generator, folder };
  }
  const { file, exported } = await (await import("./modules.js")).importGenerator(source, folder ?? owner.folder());
  const generator = typeof exported === "function" ? (exported as GeneratorFunction) : registryOf(exported);
  if (generator) return { generator, folder: dirname(file) };
  throw new TaskError("bad-generator", `${file}: its default export is not a function or an instance of tasks()`);
}

/** Gives a registry the values of another that it lacks. */
function fillIn(registry: Registry, store: "options" | "data", other: Registry): void {
  registry[store].merge(mergeDeep(mergeDeep({}, other[store].toJSON()), registry[store].toJSON()));
}
