import { inspect, types } from "node:util";
import { compileFunction, runInNewContext } from "node:vm";
import { runOf } from "../../core/plugin/run.js";
import { command } from "../../core/run/define.js";
import type { Context } from "../../core/tree/context.js";
import { CommandError } from "../../core/tree/errors.js";
import type { Child } from "../../core/tree/spec.js";
import { t } from "../../core/tree/types.js";
import { sanitiseLines } from "../../support/text/sanitise.js";
import { duration } from "./text.js";

export function evalCommand(role: string, objects: Readonly<Record<string, unknown>>): Child {
  const names = Object.keys(objects);
  return command({
    summary: "Run JavaScript in this process",
    description: `The code is an expression, or statements with a return, and may await. It sees ${names.join(", ") || "the globals"}.`,
    examples: ["diag eval 'process.versions.v8'"],
    role,
    args: { code: t.string({ verbatim: true, help: "The JavaScript, in quotes" }) },
    options: {
      timeout: t.duration({ default: 1000, min: 1, max: 600_000, help: "How long it may run before its first await" }),
    },
    async run({ code, timeout }, ctx) {
      checkAccess(ctx);
      const start = (): unknown => compile(code, names)(...names.map((name) => objects[name]));
      try {
        // V8 can stop a loop that never ends, but only one that a script has called.
        return { result: await runInNewContext("start()", { start }, { timeout: Math.ceil(timeout) }) };
      } catch (cause) {
        const isLate = (cause as NodeJS.ErrnoException | null)?.code === "ERR_SCRIPT_EXECUTION_TIMEOUT";
        const message = isLate
          ? `the code was stopped after ${duration(timeout)}. Allow it more with --timeout`
          : types.isNativeError(cause)
            ? String(cause)
            : `the code threw ${inspect(cause)}`;
        throw new CommandError(message, { code: "eval-failed" });
      }
    },
    text: ({ result }) => sanitiseLines(inspect(result, { depth: 3 })),
  });
}

function checkAccess(ctx: Context): void {
  // The command's own role was chosen before the server's roles were known.
  const highest = runOf(ctx).roles?.at(-1);
  if (ctx.user && highest !== undefined && ctx.user.role !== highest)
    throw new CommandError(`eval needs the role ${highest}`, { code: "access-denied" });
  // The audit log has the line, and not the answer to a question.
  if (ctx.source("code") === "prompt")
    throw new CommandError("give the code on the command's line, where it is audited", { code: "access-denied" });
}

function compile(code: string, names: string[]): (...values: unknown[]) => unknown {
  const asBody = (body: string) => compileFunction(`return (async () => {${body}\n})()`, names, { filename: "eval" });
  try {
    return asBody(`return (${code.replace(/;\s*$/, "")}\n)`) as () => unknown;
  } catch {
    return asBody(code) as () => unknown;
  }
}
