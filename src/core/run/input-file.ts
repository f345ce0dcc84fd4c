import { createReadStream, type ReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { Readable } from "node:stream";
import { decodeText } from "../../support/text/decode.js";
import { quote } from "../../support/text/sanitise.js";
import type { Context } from "../tree/context.js";
import { toJsonValue } from "../tree/convert.js";
import { UsageError } from "../tree/errors.js";
import type { InputFile } from "../tree/param.js";

/** Where the value of a `t.input` comes from, as plain data. With neither `path` nor `bytes`, it is stdin. */
export interface InputSource {
  readonly name: string;
  /** The most bytes that are read whole. */
  readonly max: number;
  readonly path?: string;
  readonly bytes?: Uint8Array;
}

const SOURCE = Symbol.for("bosun.input");

/** The value of a `t.input`. A file that is still open when the run ends is closed. */
export function inputFrom(source: InputSource, run: Pick<Context, "stdin" | "defer">): InputFile {
  const { name, path, bytes } = source;
  const stream = (): Readable => {
    if (bytes) return Readable.from([Buffer.from(bytes)]);
    if (path === undefined) return run.stdin;
    const file = createReadStream(path);
    run.defer(() => close(file));
    return file;
  };
  // Stdin can be read only once, and a handler may be tried again.
  let whole: Promise<string> | undefined;
  const text = (): Promise<string> => (whole ??= readText(stream(), source));
  const json = async (): Promise<unknown> => parseJson(await text(), name);
  const input = { name, stream, text, json };
  return Object.defineProperties(input, { [SOURCE]: { value: source }, toJSON: { value: () => name } });
}

/** Windows cannot remove the folder of an open file. A pipe is not waited for, since its read may never return. */
async function close(file: ReadStream): Promise<void> {
  if (file.closed) return;
  const closed = new Promise<void>((done) => file.destroy().once("close", done));
  if ((await stat(file.path).catch(() => undefined))?.isFile()) await closed;
}

/** The source of a value of `t.input`, or undefined for any other value. */
export function sourceOf(value: unknown): InputSource | undefined {
  return (value as { [SOURCE]?: InputSource } | undefined)?.[SOURCE];
}

/** All the bytes of a stream, unless there are more than its source allows. */
export async function readBytes(stream: Readable, { name, max }: InputSource): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    const bytes = typeof chunk === "string" ? Buffer.from(chunk) : chunk;
    size += bytes.length;
    if (size > max) throw refusal(name, `it is too large: the limit is ${max} bytes`, "too-large");
    chunks.push(bytes);
  }
  return Buffer.concat(chunks);
}

async function readText(stream: Readable, source: InputSource): Promise<string> {
  const bytes = await readBytes(stream, source);
  try {
    const text = decodeText(bytes);
    // Beside line feeds, a lone carriage return is part of its line.
    return text.replaceAll(text.includes("\n") ? "\r\n" : "\r", "\n");
  } catch (error) {
    throw refusal(source.name, (error as Error).message);
  }
}

function parseJson(text: string, name: string): unknown {
  try {
    return toJsonValue(text);
  } catch (error) {
    throw refusal(
      name,
      error instanceof SyntaxError ? `it is not JSON: ${jsonFault(text, error)}` : (error as Error).message,
    );
  }
}

/** V8's own message may quote the text, which may be a secret, and gives a position where people want a line. */
function jsonFault(text: string, { message }: SyntaxError): string {
  if (!text.trim()) return "it is empty";
  const [, what, stated] = /^([^"]*?)(?: in JSON)? at position (\d+)/.exec(message) ?? [];
  const position = stated ? Number(stated) : positionOfExcerpt(text, message);
  const token = /^Unexpected token '(.)'/su.exec(message)?.[1];
  const culprit = token ?? text[position ?? -1] ?? "";
  const problem = /[“”‘’]/.test(culprit)
    ? `it has the curly quote ${culprit} where a straight one belongs`
    : token
      ? `unexpected ${quote(token)}`
      : (what ?? "it ends too soon").replace(/^\w/, (first) => first.toLowerCase());
  return position === undefined ? problem : `${problem}, on line ${text.slice(0, position).split("\n").length}`;
}

/** For an unexpected token V8 gives no position, but an excerpt that starts ten characters before it. */
function positionOfExcerpt(text: string, message: string): number | undefined {
  const excerpt = /^Unexpected token '.', \.\.\."(.*)"(?:\.\.\.)? is not valid JSON$/su.exec(message)?.[1];
  const start = excerpt ? text.indexOf(excerpt) : -1;
  return start < 0 ? undefined : start + 10;
}

function refusal(name: string, problem: string, code = "bad-input"): UsageError {
  return new UsageError(`cannot read ${name === "-" ? "stdin" : quote(name)}: ${problem}`, { code });
}
