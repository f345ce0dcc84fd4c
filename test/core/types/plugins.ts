import { command, plugin, program, t } from "bosun";
import { exactly } from "./exact.js";

declare module "bosun" {
  interface Context {
    readonly db: Map<string, number>;
  }
}

const database = plugin({
  name: "database",
  options: { url: t.url({ required: true }), trace: t.flag() },
  context(_, options) {
    exactly<{ url: URL; trace: boolean }>()(options);
    return { db: new Map() };
  },
  // @ts-expect-error an option that the plugin does not have
  before: (_ctx, _values, options) => options.verbose,
  after: (ctx, { code }) => ctx.db.set("last", code),
});

const count = command({
  run(_, ctx) {
    exactly<Map<string, number>>()(ctx.db);
    exactly<string>()(ctx.cwd);
    // @ts-expect-error a member that nothing declares
    return ctx.cache;
  },
});

program({ name: "app", commands: { count }, plugins: [database] });
