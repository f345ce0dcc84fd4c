import type { FleetOptions } from "../../../console/daemon/options.js";
import type { Env } from "../../../support/data/io.js";

/** The fleet that the variables describe, if they describe one. `serve` checks the values. */
export function fleetIn(env: Env): FleetOptions | undefined {
  if (!env.BOSUN_FLEET_REDIS) return undefined;
  const labels = listIn(env.BOSUN_FLEET_LABELS).map((label) => {
    const [key = "", ...value] = label.split("=");
    if (!value.length) throw new TypeError("BOSUN_FLEET_LABELS must have the form zone=eu,tier=web");
    return [key.trim(), value.join("=").trim()];
  });
  return {
    redis: env.BOSUN_FLEET_REDIS,
    secret: env.BOSUN_FLEET_SECRET?.split(",") ?? "",
    name: env.BOSUN_FLEET_NAME?.trim() || undefined,
    group: env.BOSUN_FLEET_GROUP?.trim() || undefined,
    labels: Object.fromEntries(labels),
  };
}

function listIn(text = ""): string[] {
  return text.split(",").filter((item) => item.trim());
}
