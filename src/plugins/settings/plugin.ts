import { lazy } from "../../core/tree/lazy.js";
import type { Session } from "../../core/tree/session.js";
import type { Child } from "../../core/tree/spec.js";
import type { Coordinator } from "./live/coordinator.js";
import type { LiveSettings, SettingsOptions } from "./options.js";
import type { PluginState } from "./plugin-state.js";
import { defaultsOf, type Schema, type SettingsOf } from "./schema/schema.js";

type Listener = (next: unknown, previous: unknown) => unknown;

const LONGEST_TIMEOUT = 2 ** 31 - 1;

/** Settings that operators change while the program runs. Adds `settings` and `configure`. */
export function settings<const S extends Schema>(options: SettingsOptions<S>): LiveSettings<SettingsOf<S>> {
  const { timeout = 10_000, roles: { read, change = "operator" } = {}, vyos, mcp = true } = options;
  if (!(timeout > 0 && timeout <= LONGEST_TIMEOUT))
    throw new TypeError(`settings(): timeout must be 1 to ${LONGEST_TIMEOUT} milliseconds`);
  const values = defaultsOf(options.schema);
  const plugin: PluginState = {
    options: { ...(options as SettingsOptions), timeout },
    name: options.name,
    defaults: values,
    sessions: new Set<Session>(),
    listeners: new Set(),
    publish(next) {
      live.values = next as SettingsOf<S>;
    },
  };

  let loading: Promise<Coordinator> | undefined;
  const coordinator = (): Promise<Coordinator> =>
    (loading ??= import("./live/coordinator.js").then(({ Coordinator }) => new Coordinator(plugin)));
  const groups = () => import("./commands/groups.js");
  const loadGroup = (name: "settingsGroup" | "configureGroup" | "vyosGroup") => async (): Promise<Child> =>
    (await groups())[name](await coordinator(), change);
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
        load: loadGroup("settingsGroup"),
      }),
      configure: lazy({
        summary: "Change settings in one commit",
        role: change,
        mcp: false,
        load: loadGroup("configureGroup"),
      }),
      ...(vyos && { set: lazy({ hidden: true, mcp: false, load: loadGroup("vyosGroup") }) }),
    },
    ...(vyos && { prompt: (prompt: string) => prompt.replace(/> $/, "$ ") }),

    listed(program) {
      plugin.name ??= program.name;
    },
    before: async (ctx) => (await coordinator()).open(ctx),
    attach(session) {
      plugin.sessions.add(session);
      session.defer(() => plugin.sessions.delete(session));
    },
    async serve(server) {
      holders.add(server);
      server.defer(() => holders.delete(server) && !holders.size && live.close());
      // Node never forgets an import that failed, so a server loads all its code while it can.
      await Promise.all([groups(), (await coordinator()).open()]);
    },

    subscribe(first: Listener, second?: Listener) {
      const select = first as (values: unknown) => unknown;
      const listener: Listener = (next, previous) => {
        if (!second) return first(next, previous);
        const [part, earlier] = [select(next), select(previous)];
        return Object.is(part, earlier) || second(part, earlier);
      };
      plugin.listeners.add(listener);
      return () => void plugin.listeners.delete(listener);
    },
    async open() {
      holders.add(live);
      await (await coordinator()).open();
    },
    async close() {
      holders.clear();
      await (await loading)?.close();
    },
  } as typeof live;
  return live;
}
