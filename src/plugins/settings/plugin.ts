import { lazy } from "../../core/tree/lazy.js";
import type { Session } from "../../core/tree/session.js";
import type { Child } from "../../core/tree/spec.js";
import type { Host } from "./host.js";
import type { Keeper } from "./keeper.js";
import type { LiveSettings, SettingsOptions } from "./options.js";
import { defaultsOf, type Schema, type SettingsOf } from "./schema.js";

type Listener = (next: unknown, previous: unknown) => unknown;

const LONGEST_TIMEOUT = 2 ** 31 - 1;

/** Settings that operators change while the program runs. Adds `settings` and `configure`. */
export function settings<const S extends Schema>(options: SettingsOptions<S>): LiveSettings<SettingsOf<S>> {
  const { timeout = 10_000, roles: { read, change = "operator" } = {}, vyos, mcp = true } = options;
  if (!(timeout > 0 && timeout <= LONGEST_TIMEOUT))
    throw new TypeError(`settings(): timeout must be 1 to ${LONGEST_TIMEOUT} milliseconds`);
  const values = defaultsOf(options.schema);
  const host: Host = {
    options: { ...(options as SettingsOptions), timeout },
    name: options.name,
    defaults: values,
    sessions: new Set<Session>(),
    listeners: new Set(),
    publish(next) {
      live.values = next as SettingsOf<S>;
    },
  };

  let loading: Promise<Keeper> | undefined;
  const keeper = (): Promise<Keeper> => (loading ??= import("./keeper.js").then(({ Keeper }) => new Keeper(host)));
  const menus = () => import("./commands/menus.js");
  const menu = (name: "settingsMenu" | "configureMenu" | "vyosMenu") => async (): Promise<Child> =>
    (await menus())[name](await keeper(), change);
  /** The servers, and the call of `open`, that the store stays open for. */
  const holders = new Set<object>();

  const live: LiveSettings<SettingsOf<S>> & { values: SettingsOf<S> } = {
    name: "settings",
    values: values as SettingsOf<S>,
    commands: {
      settings: lazy({
        summary: "Show and change live settings",
        ...(read !== undefined && { role: read }),
        ...(!mcp && { mcp }),
        load: menu("settingsMenu"),
      }),
      configure: lazy({
        summary: "Change settings in one commit",
        role: change,
        mcp: false,
        load: menu("configureMenu"),
      }),
      ...(vyos && { set: lazy({ hidden: true, mcp: false, load: menu("vyosMenu") }) }),
    },
    ...(vyos && { prompt: (prompt: string) => prompt.replace(/> $/, "$ ") }),

    listed(program) {
      host.name ??= program.name;
    },
    before: async (ctx) => (await keeper()).open(ctx),
    attach(session) {
      host.sessions.add(session);
      session.defer(() => host.sessions.delete(session));
    },
    async serve(server) {
      holders.add(server);
      server.defer(() => holders.delete(server) && !holders.size && live.close());
      // Node never forgets an import that failed, so a server loads all its code while it can.
      await Promise.all([menus(), (await keeper()).open()]);
    },

    subscribe(first: Listener, second?: Listener) {
      const select = first as (values: unknown) => unknown;
      const listener: Listener = (next, previous) => {
        if (!second) return first(next, previous);
        const [part, earlier] = [select(next), select(previous)];
        return Object.is(part, earlier) || second(part, earlier);
      };
      host.listeners.add(listener);
      return () => void host.listeners.delete(listener);
    },
    async open() {
      holders.add(live);
      await (await keeper()).open();
    },
    async close() {
      holders.clear();
      await (await loading)?.close();
    },
  } as typeof live;
  return live;
}
