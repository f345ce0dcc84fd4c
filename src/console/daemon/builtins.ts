import { command, group } from "../../core/run/define.js";
import type { Context } from "../../core/tree/context.js";
import { CommandError } from "../../core/tree/errors.js";
import type { Child } from "../../core/tree/spec.js";
import { t } from "../../core/tree/types.js";
import { BUILTINS, TERMINAL_COMMANDS } from "../shell/builtins.js";
import { sessionOf } from "../shell/session.js";
import { MOST_FAILURES } from "./access.js";
import type { Operator } from "./operator.js";
import { kick, who } from "./who.js";

const failedEnables = new WeakMap<Operator, number>();

/** The shell's built-ins, and those that only a daemon has. */
export function builtinsFor(roles: readonly string[]): Record<string, Child> {
  const monitor = command({
    summary: "Show the service's log as it is written",
    args: { state: t.choice(["on", "off"], { default: "on" }) },
    run({ state }, ctx) {
      const operator = sessionOf<Operator>(ctx);
      operator.hub.monitors[state === "on" ? "add" : "delete"](operator);
    },
  });
  return {
    ...BUILTINS,
    terminal: group({ summary: "Set up this terminal", commands: { ...TERMINAL_COMMANDS, monitor } }),
    enable: command({ summary: "Take on your higher role", run: (_, ctx) => enable(ctx) }),
    disable: command({
      summary: "Go back to the role that you logged in with",
      run(_, ctx) {
        const operator = sessionOf<Operator>(ctx);
        operator.enabled = false;
        operator.assume(operator.identity.role);
      },
    }),
    who: command({
      summary: "Show who is connected, and what they run",
      run: (_, ctx) => who(sessionOf<Operator>(ctx)),
    }),
    kick: command({
      summary: "End another operator's session",
      role: roles.at(-1),
      args: { session: t.int({ help: "Its number, from who" }) },
      run: ({ session }, ctx) => kick(sessionOf<Operator>(ctx), session),
    }),
  };
}

async function enable(ctx: Context): Promise<void> {
  const operator = sessionOf<Operator>(ctx);
  const { hub, identity, origin } = operator;
  if (operator.enabled) return;
  let role = identity.enableRole;
  // It is asked for even where it can give nothing: automation types it next, and it must not land on the command line.
  if (identity.hasPassword) {
    const checked = await hub.access.byPassword(identity.name, await ctx.ask.password("Password:"), origin);
    if (!checked) {
      const failures = (failedEnables.get(operator) ?? 0) + 1;
      failedEnables.set(operator, failures);
      if (failures >= MOST_FAILURES) operator.end("too many wrong passwords");
      throw new CommandError("wrong password", { code: "access-denied" });
    }
    role = checked.enableRole;
  }
  if (role === undefined) throw new CommandError("this account has no higher role", { code: "access-denied" });
  operator.enabled = true;
  operator.assume(role);
}
