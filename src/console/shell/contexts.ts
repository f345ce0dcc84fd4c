import { missingParameter } from "../../core/parse/mistakes.js";
import { owners } from "../../core/parse/names.js";
import type { Scanner } from "../../core/parse/scanner.js";
import { Resolution } from "../../core/parse/values.js";
import { actionOf } from "../../core/run/dispatch.js";
import { sanitise } from "../../support/text/sanitise.js";
import type { Reading } from "./resolve.js";
import type { Session } from "./session.js";

/** Whether the words name a group that has nothing to run, and so is a context. */
export function namesContext({ scanner, depth }: Reading): boolean {
  const { kind, spec } = scanner.node;
  const runs = spec.run !== undefined || spec.default !== undefined;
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
  session.levels = [...above, { node, words, quoted, label: labelOf(scanner) }];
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
