import { interruption } from "../../../core/run/caller.js";
import type { Outcome, Visit, VisitCall } from "../../../core/tree/plugin.js";
import type { Identity } from "../../daemon/access.js";
import { runCall } from "../../daemon/call.js";
import { Operator } from "../../daemon/operator.js";
import type { Arrival } from "./arrival.js";
import { busy, readJson } from "./http.js";

/** A request, as a plugin's route sees it. */
export function visitOf(arrival: Arrival, identity: Identity): Visit {
  const { hub, request, origin } = arrival;
  let body: Promise<unknown> | undefined;
  return {
    user: Object.freeze({ name: identity.name, role: identity.role }),
    roles: hub.roles,
    signal: origin.signal,
    json() {
      body ??= readJson(request, hub.limits.body);
      return body;
    },
    call: (call) => callFor(arrival, identity, call),
  };
}

/** Each call is a session. It ends with the call's own signal, and not with the request. */
async function callFor({ hub, origin }: Arrival, identity: Identity, call: VisitCall): Promise<Outcome> {
  const refusal = hub.refusal(origin, identity.name);
  if (refusal) return { code: 1, error: busy(refusal) };
  const { signal, stderr } = call;
  const say = (text: string): void => void (stderr.writable && stderr.write(text));
  const operator = new Operator(hub, { ...origin, signal, say, hangUp() {} }, identity);
  let outcome: Outcome = { code: 130, error: interruption() };
  await operator.serve(async () => {
    outcome = await runCall(operator, call);
    return outcome.code;
  });
  return outcome;
}
