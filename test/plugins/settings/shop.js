import { command, group, program, t } from "bosun";
import { mcp } from "bosun/mcp";
import { entries, settings } from "bosun/settings";
import { shell } from "bosun/shell";

export const SCHEMA = {
  log: { level: t.choice(["debug", "info", "warn"], { default: "info", env: "LOG_LEVEL", help: "The least level" }) },
  pool: { size: t.int({ default: 10, min: 1, help: "Connections" }), idleTime: t.duration({ default: 30_000 }) },
  db: { password: t.string({ secret: true }), url: t.url() },
  allow: t.cidr({ multiple: true, help: "Who may come in" }),
  upstream: entries({ host: t.host({ default: "localhost" }), weight: t.int({ default: 1 }) }, { help: "Servers" }),
};

/** A program with settings. `warnings` collects what the plugin reports. */
export function createShop(options) {
  const warnings = [];
  const live = settings({ schema: SCHEMA, onWarning: (message) => warnings.push(message), ...options });
  const commands = { values: command({ run: () => live.values }), cache: group({ commands: { flush: command({}) } }) };
  return { live, warnings, app: program({ name: "shop", commands, plugins: [live, shell(), mcp()] }) };
}
