import { cut, padEnd, sharedStart, widest } from "../../support/text/width.js";
import type { Shell } from "./scripts.js";
import type { Quote, ShellLine } from "./words.js";

export interface Offer {
  /** The whole word, unquoted, beginning as the operator began it. */
  readonly text: string;
  /** What it adds to the word at the cursor. */
  readonly rest: string;
  readonly help: string;
  readonly unfinished: boolean;
  readonly isPath: boolean;
}

/** The tag says whether a space follows the word, or asks fish to complete files by itself. */
type Row = readonly [tag: "word" | "stem" | "files", ...fields: string[]];

// The values of bash's COMP_TYPE.
const COMPLETING = "9";
const LISTING = "63";

/** The offers as a shell's script reads them. Each line is tagged, so that a module's stray output is not one. */
export function reply(shell: Shell, offers: readonly Offer[], line: ShellLine, details: readonly string[]): string {
  let rows: Row[];
  if (shell === "bash") rows = bashRows(offers, line, details);
  else if (shell === "fish") rows = fishRows(offers, line);
  else rows = offers.map((offer) => ROWS[shell](offer, line));
  return ["", ...rows.map((row) => `bosun:${row.join("\t")}`), ""].join("\n");
}

const ROWS = {
  zsh(offer: Offer, line: ShellLine): Row {
    const word = lastPart(offer, line);
    const escaped = (text: string): string => text.replace(/[\\:]/g, "\\$&");
    return [tagOf(offer), escaped(word) + (offer.help && `:${offer.help.replaceAll("\\", "\\\\")}`)];
  },
  powershell(offer: Offer, line: ShellLine): Row {
    const { text, help } = offer;
    // PowerShell takes curly quotes for straight ones, and splits an unquoted -a.b or -a:b in two.
    const isBare = /^(--[\w-]+=)?[\w/.][\w/.:-]*$|^-[\w-]+$/.test(text);
    const inserted = isBare ? text : `'${text.replace(/['\u2018-\u201b]/g, "$&$&")}'`;
    const json = JSON.stringify({ inserted, shown: lastPart(offer, line) || text, help: help || text });
    // It reads a program's output in the console's code page, of which only ASCII is certain.
    return [tagOf(offer), json.replace(/[^ -~]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`)];
  },
};

/** Fish never escapes the `~` that begins a program's candidate, but does that of a file which it finds itself. */
function fishRows(offers: readonly Offer[], { current, quote, dangling, expanding }: ShellLine): Row[] {
  const isBare = current.text ? expanding : !quote && !dangling;
  const wouldExpand = (offer: Offer): boolean => isBare && offer.text[0] === "~";
  const rows = offers
    .filter((offer) => !wouldExpand(offer))
    .map((offer): Row => [tagOf(offer), offer.text, offer.help]);
  return offers.some((offer) => offer.isPath && wouldExpand(offer)) ? [...rows, ["files"]] : rows;
}

/**
 * Bash replaces `typed`, the end of the word since its last `=`, `:` or opening quote, with a reply exactly as it
 * stands. So a reply is what was typed and then the rest, escaped for the quote that is open.
 */
function bashRows(offers: readonly Offer[], line: ShellLine, [typed = "", mode, columns]: readonly string[]): Row[] {
  // After a typed "$, the rest of the value $(reboot) would make a command of it.
  if (line.expanding) return [];
  if (mode === LISTING && offers.length > 1) return bashList(offers, line, Number(columns) || 80);
  const { quote, dangling } = line;
  const extended = (rest: string, ending = ""): string => {
    const text = (dangling ? typed.slice(0, -1) : typed) + escapeForBash(rest, quote) + ending;
    // Readline takes a quote at the start for the opening one, and drops that.
    return quote && text.startsWith(quote) ? quote + text : text;
  };
  const rows = offers.map((offer): Row => [tagOf(offer), extended(offer.rest, quote)]);
  if (offers.length < 2) return rows;
  // Bash inserts what the replies have in common, which for escaped ones could be half an escape.
  const shared = extended(sharedStart(offers.map((offer) => offer.rest)));
  if (mode === COMPLETING) return [shared, `${shared} `].map((text) => ["word", text]);
  // Bash 3.2 does not say whether it will insert or list.
  return !mode && rows.every(([, text]) => text?.startsWith(`${shared}\\`)) ? [["word", shared], ...rows] : rows;
}

function bashList(offers: readonly Offer[], line: ShellLine, columns: number): Row[] {
  const names = offers.map((offer) => lastPart(offer, line));
  const width = widest(names);
  return offers.map(({ help }, index) => {
    const name = names[index] as string;
    return [
      "word",
      help ? (cut(`${padEnd(name, width)}  (${help})`, Math.max(columns - 1, width))[0] as string) : name,
    ];
  });
}

function escapeForBash(text: string, quote: Quote): string {
  if (quote === "'") return text.replaceAll("'", "'\\''");
  // In double quotes a backslash stops history expansion, but stays in the word.
  if (quote === '"') return text.replace(/["$`\\]/g, "\\$&").replaceAll("!", '"\\!"');
  return text.replace(/[^\w%+,./:=@\u0080-\uffff-]/g, "\\$&");
}

/** A word without the folders, or the `--name=`, that the operator has already typed. */
function lastPart({ text }: Offer, { current }: ShellLine): string {
  return text.slice(/^.*\/|^--[^=]*=/s.exec(current.text)?.[0].length ?? 0);
}

function tagOf(offer: Offer): Row[0] {
  return offer.unfinished ? "stem" : "word";
}
