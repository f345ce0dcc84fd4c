import { spawn } from "node:child_process";
import { stat } from "node:fs/promises";
import { join, resolve } from "node:path";
import { command } from "../../core/run/define.js";
import type { Context } from "../../core/tree/context.js";
import { CommandError, UsageError } from "../../core/tree/errors.js";
import type { Child } from "../../core/tree/spec.js";
import { t } from "../../core/tree/types.js";
import { FORMATS } from "../../plugins/manual/files.js";
import { manualDate } from "../../plugins/manual/man.js";
import { quote } from "../../support/text/sanitise.js";
import type { Inspection, Report } from "./inspector.js";
import { writeManual } from "./write.js";

const KEPT_STDERR = 2000;

const docs: Child = command({
  summary: "Write a program's man pages, Markdown reference and JSON",
  description: "The module is loaded, but its program does not run, even if the module calls main().",
  args: { module: t.path({ help: "The module that exports, runs or defines the program" }) },
  options: {
    out: t.path({ help: "The folder to write to", short: "o", default: "docs/reference" }),
    format: t.choice(FORMATS, { help: "What to write", short: "f", multiple: true, default: FORMATS }),
    export: t.string({ help: "The export that is the program, or a function that returns it", placeholder: "name" }),
    timeout: t.duration({ help: "How long the module may take to load", default: 30_000, min: 1, max: 86_400_000 }),
  },
  examples: ["bosun docs dist/main.js", "bosun docs src/main.ts --format man --out man"],
  oneShot: true,
  async run({ module, out, format, export: exportName, timeout }, ctx) {
    const file = resolve(ctx.cwd, module);
    const found = await stat(file).catch(() => undefined);
    if (!found?.isFile()) {
      const problem = found ? "is a folder. Name the module in it that holds the program" : "does not exist";
      throw new UsageError(`module: ${quote(module)} ${problem}`, { code: "invalid-value", word: module });
    }
    const inspection = { file, exportName, formats: format, time: manualDate(ctx.env).getTime() };
    const report = await inspectApart(inspection, timeout, ctx);
    if ("code" in report) throw new CommandError(`cannot document ${quote(module)}: ${report.message}`, report);
    await writeManual(resolve(ctx.cwd, out), report);
    return Object.keys(report.files).map((path) => join(out, path));
  },
});

export default docs;

/** Loads the module in a process of its own, where it cannot print, exit or leave a server open in this one. */
async function inspectApart(inspection: Inspection, timeout: number, ctx: Context): Promise<Report> {
  const { location } = await import("./inspector.js");
  const code = `import(${JSON.stringify(location)}).then((module) => module.inspectModule(${JSON.stringify(inspection)}))`;
  const { cwd, env } = ctx;
  const child = spawn(process.execPath, ["--eval", code], { cwd, env, stdio: ["ignore", "ignore", "pipe", "ipc"] });
  let stderr = "";
  child.stderr?.setEncoding("utf8").on("data", (text: string) => {
    stderr = (stderr + text).slice(-KEPT_STDERR);
  });
  return new Promise((settle, reject) => {
    const timer = setTimeout(settle, timeout, {
      code: "timeout",
      message: "it was still loading when the time ran out. Export the program from a module that only defines it",
    });
    ctx.defer(() => {
      clearTimeout(timer);
      child.kill("SIGKILL");
      child.stderr?.destroy();
    });
    child.on("error", reject);
    // The module may use process.send for ends of its own.
    child.on("message", (message: { report?: Report } | null) => message?.report && settle(message.report));
    child.on("close", (status, signal) => {
      const ending = `it ended (${signal ?? `exit code ${status}`}) before its program could be read`;
      settle({ code: "load-failed", message: `${ending}\n${stderr}`.trimEnd() });
    });
  });
}
