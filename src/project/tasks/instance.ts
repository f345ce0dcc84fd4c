import { isRecord } from "../../support/data/record.js";
import { quote } from "../../support/text/sanitise.js";
import { build } from "./build.js";
import { isFlow, namesIn } from "./flow.js";
import { extend, findGenerator, knownGenerators, open, register, settle } from "./generators.js";
import { type Listable, listTree } from "./list.js";
import { type Origin, REGISTRY, Registry } from "./registry.js";
import type * as Api from "./types.js";

const { resolve } = process.getBuiltinModule("node:path");
const { fileURLToPath } = process.getBuiltinModule("node:url");

const SETTINGS = ["summary", "needs", "overwrite"];

/** The options of `tasks()`. They hold for every build of that instance. */
export interface TasksOptions {
  /** What paths are relative to. The default is the working folder of each build. */
  readonly cwd?: string | URL;
}

/** Makes an empty set of tasks. */
export function tasks({ cwd }: TasksOptions = {}): Api.Tasks {
  const folder = cwd === undefined ? undefined : resolve(typeof cwd === "string" ? cwd : fileURLToPath(cwd));
  return new Registry((registry, origin) => new Instance(registry, origin), folder).instance;
}

class Instance implements Api.Tasks {
  readonly #registry: Registry;
  readonly #origin: Origin;

  constructor(registry: Registry, origin: Origin) {
    this.#registry = registry;
    this.#origin = origin;
  }

  get [REGISTRY](): Registry {
    return this.#registry;
  }

  get options(): Api.Store {
    return this.#registry.options;
  }

  get data(): Api.Data {
    return this.#registry.data;
  }

  task(name: string, second: Api.Step | Api.TaskSettings, third?: Api.TaskFunction): this {
    if (typeof name !== "string" || !name) throw new TypeError("a task's name is a string that is not empty");
    const isBare = typeof second === "function" && third === undefined;
    const run = isBare ? second : third;
    const settings: Api.TaskSettings = isBare ? {} : isSettings(second) ? second : { needs: second };
    const stray = Object.keys(settings).find((key) => !SETTINGS.includes(key));
    if (stray) throw new TypeError(`task ${quote(name)}: ${quote(stray)} is not one of ${SETTINGS.join(", ")}`);
    if (run === undefined ? settings.needs === undefined : typeof run !== "function") {
      throw new TypeError(`task ${quote(name)} has to have a function to run, or tasks that it needs`);
    }
    const owner = this.#registry;
    const { borrowed = false } = this.#origin;
    if (!borrowed || owner.tasks.get(name)?.borrowed !== false)
      owner.tasks.set(name, { ...settings, name, owner, run, borrowed });
    return this;
  }

  build(targets: Api.Step = "default", options: Api.BuildOptions = {}): Promise<Api.TaskResult[]> {
    return build(this.#registry, targets, options);
  }

  on(type: Api.TaskEvent["type"], listener: (event: never) => void): () => void {
    const filter = (event: Api.TaskEvent): void => {
      if (event.type === type) listener(event as never);
    };
    this.#registry.listeners.add(filter);
    return () => void this.#registry.listeners.delete(filter);
  }

  register(name: string, source: Api.GeneratorSource, settings: Api.GeneratorSettings = {}): this {
    const { borrowed, folder } = this.#origin;
    if (!borrowed || !this.#registry.generators.has(name)) register(this.#registry, name, source, settings, folder);
    return this;
  }

  async generator(name: string): Promise<Api.Tasks> {
    const registry = await findGenerator(this.#registry, name);
    if (!registry) throw (await import("./unknown.js")).unknownName("generator", name, knownGenerators(this.#registry));
    return registry.instance;
  }

  extendWith(...sources: Api.GeneratorSource[]): Promise<void> {
    const extension = (async () => {
      for (const source of sources.flat()) await extend(this.#registry, source, this.#origin);
    })();
    this.#registry.extending.push(extension.catch(() => {}));
    // A promise of its own, so that a failure which the caller ignores is still an unhandled rejection.
    return extension.then();
  }

  async list(): Promise<Api.TaskListing[]> {
    return listTree(await listable(this.#registry, "", []));
  }
}

function isSettings(value: unknown): value is Api.TaskSettings {
  return isRecord(value) && !isFlow(value);
}

/** `above` holds the sources that lead here, so that a generator which registers itself is listed once. */
async function listable(registry: Registry, path: string, above: readonly unknown[]): Promise<Listable> {
  await settle(registry);
  const tasks = [...registry.tasks.values()].map(({ name, summary, needs }) => ({
    name: path ? `${path}:${name}` : name,
    summary,
    needs: namesIn(needs),
  }));
  const generators = [...registry.generators.values()].flatMap((registration) => {
    const { source: given, folder } = registration;
    const source = typeof given === "string" || given instanceof URL ? `${folder}\n${given}` : given;
    const name = path ? `${path}.${registration.name}` : registration.name;
    return above.includes(source) ? [] : async () => listable(await open(registration), name, [...above, source]);
  });
  return { tasks, generators, names: [...registry.tasks.keys(), ...registry.generators.keys()] };
}
