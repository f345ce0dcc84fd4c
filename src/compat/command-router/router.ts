import { EventEmitter } from "node:events";
import { resolve } from "node:path";
import type { Program } from "../../core/tree/spec.js";
import type { ProgramSettings } from "../mount/settings.js";
import { type Declared, type Options, readOptions } from "./options.js";
import { compileRoute, type Params } from "./route.js";
import { isPath, type OptionType } from "./values.js";

/** The function that `command(route, handler)` calls when the words match the route. */
export type Handler = (this: CommandRouter, params: Params, options: Options) => unknown;

/** The argument of a router's `option()`, which declares one option. */
export interface OptionSettings {
  name: string;
  alias?: string;
  /** The default is `Boolean`. */
  type?: OptionType;
  /** The default is `false`. */
  default?: unknown;
}

/** Emits `notfound` with the joined words when no route matches them, and throws if nothing listens for that. */
export class CommandRouter extends EventEmitter {
  /** Those of the last match. */
  params!: Params;
  options!: Options;
  /** The words of the last parse that are not options, joined by spaces. */
  path!: string;
  /** @internal */
  readonly routes = new Map<string, { route: string | RegExp; match: ReturnType<typeof compileRoute>; run: Handler }>();
  /** @internal */
  readonly declarations = { options: new Map<string, Declared>(), aliases: new Map<string, string>() };

  /** Adds a route, which is matched against the words that are not options, joined by spaces. The first match wins. */
  command(route: string | RegExp, run: Handler): this {
    if (typeof run !== "function") throw new Error(`route ${route} requires a callback`);
    this.routes.set(`${typeof route} ${route}`, { route, match: compileRoute(route), run });
    return this;
  }

  option(given: string | OptionSettings, more?: Partial<OptionSettings>): this {
    const settings = typeof given === "string" ? { ...more, name: more?.name || given } : given;
    if (typeof settings?.name !== "string") throw new TypeError("an option needs a name");
    const { options, aliases } = this.declarations;
    const { name, type, default: preset } = settings;
    options.set(name, {
      type: type || Boolean,
      default: isPath(type) && preset ? resolve(String(preset)) : preset || false,
    });
    if (settings.alias) aliases.set(settings.alias, name);
    return this;
  }

  /** Reads a whole `process.argv`, and calls the route that matches. */
  parse(argv: readonly string[] = process.argv): void {
    this.handle(argv.slice(2));
  }

  /** Calls the route that matches a line, with the options as they stand. */
  dispatch(line: string): void {
    this.route(line);
  }

  /** The native form of this program, for a shell, a daemon and completion. Call it in place of `parse`. */
  async toProgram(settings: ProgramSettings = {}): Promise<Program> {
    return (await import("./native.js")).toProgram(this, settings);
  }

  /** @internal Returns what the route returns. */
  handle(words: readonly string[]): unknown {
    this.options = readOptions(words, this.declarations);
    this.path = this.options.argv.remain.join(" ");
    return this.route(this.path);
  }

  private route(line: string): unknown {
    for (const { match, run } of this.routes.values()) {
      const params = match(line);
      if (!params) continue;
      this.params = params;
      return run.call(this, params, this.options);
    }
    if (!this.emit("notfound", line)) throw new Error(`No CLI action defined for: "${line}"`);
    return undefined;
  }
}
