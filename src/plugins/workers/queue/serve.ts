import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { commandAt } from "../../../core/plugin/commands.js";
import type { Context } from "../../../core/tree/context.js";
import { CommandError } from "../../../core/tree/errors.js";
import { PATIENCE_MS } from "../../../support/redis/connect.js";
import { type Packed, pack, unpack } from "../crossing.js";
import { toFailure } from "../failures.js";
import { moduleUrl } from "../load.js";
import type { Assignment, End } from "../messages.js";
import type { Placed } from "../options.js";
import { Attempt } from "./attempt.js";
import { type Body, decode, encode, LOST } from "./store.js";
import { persist, type Workplace } from "./workplace.js";

type Claim = [attempt: number, retries: number, body: string, secrets: string, isJob: number, signature: string | null];
type Outcome = "ended" | "held";

/** More than one attempt can ever say. */
const MARKS_PER_ATTEMPT = 2 ** 44;

/** Makes attempts at an assignment until it has ended, or another worker turns out to hold it. */
export async function serve(place: Workplace, id: string): Promise<Outcome> {
  // A worker that has been told to stop does not wait for Redis for the sake of what it has not begun.
  const giveUp = (error: unknown): Outcome | Promise<never> =>
    place.ctx.signal.aborted ? "held" : Promise.reject(error);
  for (let hasCrashed = false; ; hasCrashed = true) {
    const claimed = await persist(place, () => claim(place, id, hasCrashed).catch(giveUp));
    if (typeof claimed === "string") return claimed;
    if (!(await attempt(place, id, claimed))) return "ended";
  }
}

/** A lease also runs out while Redis is away, so the worker that had it is given a moment to come back. */
async function claim({ store, settings }: Workplace, id: string, isSure: boolean): Promise<Claim | Outcome> {
  const { lostTime } = settings;
  for (; ; isSure = true) {
    const found = await store.run<Claim | Outcome | "silent">("claim", id, lostTime, LOST, Number(isSure));
    if (found !== "silent") return found;
    await sleep(Math.min(lostTime, PATIENCE_MS));
  }
}

/** Runs a claimed assignment and stores its end. True if it crashed and may run again. */
async function attempt(place: Workplace, id: string, claimed: Claim): Promise<boolean> {
  const { ctx, store, signer } = place;
  const [number, retries, body, secrets, isJob, signature] = claimed;
  const warning = number > 1 ? `the worker was lost; starting again (attempt ${number} of ${retries + 1})` : "";
  let label = id;
  let end: End;
  let ending: string;
  try {
    signer.admit({ id, body, secrets, retries, isJob: isJob === 1 }, number, signature);
    const assignment = await assignmentOf(claimed, ctx);
    label = `${assignment.path.join(" ") || assignment.name} (${id})`;
    ctx.log(`started ${label}`);
    end = await new Attempt(place, id, number, isJob === 1).run(assignment, warning);
    ending = encode([end], "the result");
  } catch (error) {
    end = { kind: "end", failure: toFailure(error) };
    ending = encode([end]);
  }
  const code = end.failure && (end.failure.code ?? "failed");
  const again = await persist(place, () => store.run("finish", id, number, ending, Number(code === "worker-crashed")));
  ctx.log(`ended ${label}${code ? `: ${code}` : ""}`);
  return again === 1;
}

/** Only a handler that this program declares can be run: nothing in Redis names a file. */
async function assignmentOf([attempt, , text, secrets]: Claim, ctx: Context): Promise<Assignment> {
  const body = decode<Body>(text);
  const { placement } = ((await commandAt(ctx.program, body.route))?.definition.run ?? {}) as Placed;
  if (!placement) {
    const problem = `the worker on ${hostname()} has no handler for "${body.path.join(" ")}"`;
    throw new CommandError(`${problem}. Run the same version of ${body.name} there`, { code: "no-handler" });
  }
  const values = { ...(unpack(body.values) as object), ...(unpack(decode<Packed>(secrets)) as object) };
  return {
    ...body,
    module: moduleUrl(placement),
    export: placement.export ?? "default",
    values: pack(values, "values").packed,
    env: undefined,
    cwd: ctx.cwd,
    firstMark: (attempt - 1) * MARKS_PER_ATTEMPT,
  };
}
