import { missingParameter } from "../../core/parse/mistakes.js";
import { owners } from "../../core/parse/names.js";
import type { Scanner } from "../../core/parse/scanner.js";
import { Resolution } from "../../core/parse/values.js";
import { cannotAsk } from "../../core/run/ask.js";
import { interruption } from "../../core/run/caller.js";
import { actionOf } from "../../core/run/dispatch.js";
import { type Ask, askThrough } from "../../support/terminal/questions.js";
import { sanitise } from "../../support/text/sanitise.js";
import type { Reading } from "./resolve.js";
import { ScreenOutlet } from "./screen-outlet.js";
import type { Level, Session } from "./session.js";

/** Whether the words name a group that has nothing to run, and so is a context. */
export function namesContext({ scanner, depth }: Reading): boolean {
  const { kind, spec } = scanner.node;
  const runs = spec.run !== undefined || spec.default !== undefined || spec.mode === false;
  return (
    depth >= 0 && kind === "group" && !runs && scanner.path.length > 0 && !scanner.plain && actionOf(scanner) === "run"
  );
}

/** Enters it, leaving any contexts below the one that knew it. Its args are checked now, not by each command. */
export async function enterContext(session: Session, { scanner, depth }: Reading): Promise<void> {
  const resolution = new Resolution(scanner, owners(scanner), session.setup.env);
  await resolution.settle();
  const missing = resolution.missing?.find((parameter) => parameter.isArg);
  if (missing) throw missingParameter(scanner, missing);
  const { node, words, quoted = [] } = scanner;
  const above = session.levels.slice(0, depth).filter((level) => level.node !== node);
  await moveTo(session, [...above, { node, words, quoted, label: labelOf(scanner) }]);
}

/** Changes the contexts, unless one that would be left wants the operator to stay. */
export async function moveTo(session: Session, levels: readonly Level[], ask: Ask = askOn(session)): Promise<void> {
  const present = session.levels;
  for (const { node } of present.toReversed()) {
    const mayLeave = levels.some((level) => level.node === node) ? undefined : (node.spec.mode || undefined)?.mayLeave;
    if (mayLeave && !(await mayLeave(session, ask))) return;
  }
  // A change of role has left every context, if it came while the question was open.
  if (session.levels === present) session.levels = levels;
}

/** Questions where no command is running to put them. */
function askOn(session: Session): Ask {
  return askThrough(async (question) => {
    if (!session.terminal) throw cannotAsk(question);
    const controller = session.running ?? new AbortController();
    const outlet = new ScreenOutlet(session, session.terminal, controller);
    const answer = await outlet.ask(question, controller.signal).finally(() => outlet.finish());
    return answer ?? Promise.reject(interruption());
  });
}

function labelOf({ nodes, path, mentions }: Scanner): string {
  let label: string[] = [];
  nodes.slice(2).forEach(({ spec, args }, index) => {
    const values = mentions.filter(({ parameter }) => args.includes(parameter) && !parameter.settings.secret);
    label = [
      ...(spec.prompt === undefined ? [...label, path[index] ?? ""] : [spec.prompt]),
      ...values.map(({ word = "" }) => word),
    ];
  });
  return sanitise(label.join(" "));
}
