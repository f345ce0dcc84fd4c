import { inspect } from "node:util";
import { withConsole } from "../../support/process/activity.js";
import { quote } from "../../support/text/sanitise.js";
import { parametersOf } from "../help/parameters.js";
import { load, scanTo } from "../parse/load.js";
import { type Mention, Scanner } from "../parse/scanner.js";
import { Resolution } from "../parse/values.js";
import type { Caller, Client } from "../run/caller.js";
import { internalsOf } from "../run/context.js";
import { dispatch } from "../run/dispatch.js";
import { configure, failed } from "../run/hooks.js";
import { isHostFiles, refusalFor, refuseOneShot } from "../run/roles.js";
import { containStrays } from "../run/strays.js";
import type { Context } from "../tree/context.js";
import { UsageError } from "../tree/errors.js";
import type { Branch, NodeSpec } from "../tree/node.js";
import type { ParameterInfo } from "../tree/param.js";
import type { Outcome, Route } from "../tree/plugin.js";
import { checkOrder, mentionsOf } from "./arguments.js";
import { runOf } from "./run.js";

/** The argument of `callCommand`: which command to run, with which values, and on which streams. */
export interface Call extends Client {
  /** The names that lead to the command, with null for each catch-all on the way. */
  readonly path: Route;
  /** By key, in the form that `valuesSchema` describes. They are converted and checked as typed words are. */
  readonly values: Readonly<Record<string, unknown>>;
  /** The roles that the role of `user` is one of, lowest first. The default is this run's, else `DEFAULT_ROLES`. */
  readonly roles?: readonly string[] | undefined;
  /** With `files`, the call's `user` may name this machine's files for a `t.input`, if this run's own user may. */
  readonly allow?: { readonly files?: boolean | undefined } | undefined;
}

/**
 * Runs another command of the program for a client, through the dispatch path of every channel. It never throws, and
 * prints no error. What this run's command line gave to the program and its plugins holds for the call too.
 */
export async function callCommand(ctx: Context, call: Call): Promise<Outcome> {
  const { program: app, caller: outer } = internalsOf(ctx);
  const { path, roles = outer.roles, user, signal } = call;
  const controller = new AbortController();
  const follow = (): void => controller.abort(signal.reason);
  if (signal.aborted) follow();
  signal.addEventListener("abort", follow);
  const names = path.filter((step) => step !== null);
  const onStray = (error: unknown): void => ctx.log.error(`${names.join(" ")}: uncaught ${inspect(error)}`);
  const byRole = user ? refusalFor(user.role, roles) : refuseOneShot;
  const caller: Caller = {
    ...call,
    roles,
    refusal: (listing) =>
      outer.refusal?.(listing) ?? (isHostFiles(listing) && !call.allow?.files ? byRole(listing) : undefined),
    signal: controller.signal,
    outer,
    onAbandon: outer.onAbandon,
    get aborted(): boolean {
      return controller.signal.aborted;
    },
  };
  const refusal: Caller["refusal"] = (listing) =>
    (user && (listing as NodeSpec).external && outer.refusal?.(listing)) || byRole(listing);
  // With keywords, a mistake names an option without dashes.
  const scanner = new Scanner(app.base, app.root, { keywords: true, refusal }, names);
  try {
    await scanCall(scanner, call, runOf(ctx).given as Mention[]);
    const run = (): Promise<Outcome> => withConsole(caller, () => dispatch(app, scanner, caller, app.name));
    return await containStrays(controller, onStray, run);
  } catch (error) {
    return await failed(error, app, scanner, caller);
  } finally {
    signal.removeEventListener("abort", follow);
  }
}

/**
 * Brings a scanner, whose words are the names in a call's path, to where the call's command line would have.
 * @internal
 */
export async function scanCall(
  scanner: Scanner,
  { path, values }: Pick<Call, "path" | "values">,
  given: readonly Mention[] = [],
): Promise<void> {
  await followRoute(scanner, path);
  const open = parametersOf(scanner).filter((one) => !given.some(({ parameter }) => parameter === one));
  for (const mention of [...given, ...mentionsOf(open, values)]) scanner.mentions.push(mention);
  checkOrder(scanner.node.args, scanner.mentions);
}

/** Leads a scanner, whose words are a route's names, along that route. The word for a catch-all comes as a value. */
async function followRoute(scanner: Scanner, route: Route): Promise<void> {
  for (const step of route) {
    if (step !== null) {
      await scanTo(scanner, scanner.index + 1);
      continue;
    }
    const catchAll = scanner.node.spec.catchAll as Branch | undefined;
    if (!catchAll) {
      throw new UsageError(`${quote(scanner.path.join(" "))} has no catch-all`, { code: "unknown-command" });
    }
    while (scanner.enter(undefined, catchAll, "*")) await load(catchAll, "*", scanner);
  }
}

/**
 * The program's own parameters that this run's command line, environment or config gives, and so a call need not.
 * A wrong value throws here, since it would fail every call.
 */
export async function suppliedParameters(ctx: Context): Promise<ParameterInfo[]> {
  const { program: app, caller, resolution: own } = internalsOf(ctx);
  const { root } = app;
  if (!root.parameters.length) return [];
  const { config } = await configure(app, own.scanner, caller, { path: [], route: [] });
  // A rule is checked at each call, when the client's values are there too.
  const unruled = { ...root, spec: { ...root.spec, rules: undefined } };
  const resolution = new Resolution(own.scanner, [unruled], ctx.env, config);
  await resolution.settle();
  return root.parameters.filter(({ key }) => (resolution.source(key) ?? "default") !== "default");
}
