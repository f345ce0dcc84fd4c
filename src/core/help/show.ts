import { screenOf } from "../../support/process/direct.js";
import { paletteFor } from "../../support/text/colour.js";
import { findExtensions } from "../parse/extensions.js";
import { loadSummaries } from "../parse/next.js";
import type { Scanner } from "../parse/scanner.js";
import type { App } from "../tree/node.js";
import { outline } from "./outline.js";
import { columnsOf, helpPage, type Reader } from "./page.js";

/** The text of `--help` and of `help <command>`. */
export async function help({ spec }: App, scanner: Scanner, name: string, io: Reader): Promise<string> {
  await loadSummaries(scanner);
  await findExtensions(scanner, io.env);
  for (const warning of scanner.node.spec.displaced ?? []) io.stderr.write(`warning: ${warning}\n`);
  const given = { ...outline(scanner, name), path: scanner.path };
  const page = (typeof spec.help === "function" ? await spec.help(given) : undefined) ?? given;
  if (typeof page === "string") return page.endsWith("\n") ? page : `${page}\n`;
  const screen = screenOf(io, "stdout");
  return helpPage(page, columnsOf(screen, io.env), paletteFor(screen, io.env), scanner.grammar.pause);
}

/** The banner and the top-level help, in the style of the program's grammar. */
export async function welcome(app: App, scanner: Scanner, io: Reader): Promise<string> {
  const body = app.spec.keywords
    ? await (await import("./question.js")).answer(scanner, "", io)
    : `\n${await help(app, scanner, app.name, io)}`;
  return `${banner(app)}\n${body}`;
}

export function banner({ spec }: App): string {
  return spec.banner ?? `${spec.name} ${spec.version ?? ""}`.trimEnd();
}
