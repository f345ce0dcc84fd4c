import type { CommandInfo } from "../../../core/plugin/commands.js";
import { readManual } from "../../../core/plugin/manual.js";
import { describeProgram } from "../../../core/plugin/manual-json.js";
import { mayUse } from "../../../core/plugin/walk.js";
import { toJson } from "../../../support/text/json.js";
import type { Identity } from "../../daemon/access.js";
import type { Hub } from "../../daemon/hub.js";
import type { Arrival } from "./arrival.js";
import { allowOnly, sendJson } from "./http.js";

/** Makes `GET /commands`. The tree never changes, so each role's manual is written once. */
export function manualRoute(hub: Hub): (arrival: Arrival, identity: Identity) => Promise<void> {
  const texts = new Map<string, string>();
  return async ({ request, response }, { role }) => {
    allowOnly(request, "GET", "HEAD");
    const text = texts.get(role) ?? (await manualFor(hub, role));
    texts.set(role, text);
    sendJson(response, 200, text);
  };
}

async function manualFor({ app, roles, options, setups }: Hub, role: string): Promise<string> {
  const wants = (command: CommandInfo): boolean => {
    if (!mayUse(command, role, roles)) return false;
    if (command.kind === "lazy") setups.remote.beforeLoad?.();
    return command.kind !== "external" || options.allow?.externalCommands === true;
  };
  return `${toJson(describeProgram(await readManual(app, wants)))}\n`;
}
