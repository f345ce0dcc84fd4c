import { createReadStream } from "node:fs";
import { isIPv4 } from "node:net";
import { resolve } from "node:path";
import { CommandError, type Context } from "bosun";
import { toAddress, toNumber } from "./addresses.js";
import { encodingOf } from "./encoding.js";
import { readState } from "./state.js";

export interface Source {
  file: string | undefined;
  sample: number | undefined;
}

type Add = (address: number, length: number, gateway: string | undefined) => void;

const MOST_BYTES = 256 * 1024 * 1024;
const STRIDE = 4096;

/** Calls `add` for each route of a file, of a made-up list or of the table. */
export async function readBlocks({ file, sample }: Source, ctx: Context, add: Add): Promise<void> {
  const each = (total: number, lineAt: (index: number) => string): void => {
    const progress = ctx.progress({ total, label: "Reading", unit: "lines" });
    for (let index = 0; index < total; index++) {
      if (index % STRIDE === 0) {
        progress.advance(Math.min(STRIDE, total - index));
        ctx.signal.throwIfAborted();
      }
      const problem = readLine(lineAt(index), add);
      // The line itself is not shown: an operator of the daemon could name any file.
      if (problem)
        throw new CommandError(`${file ?? "the table"}, line ${index + 1}: ${problem}`, { code: "bad-route" });
    }
    progress.stop();
  };
  if (sample !== undefined) return each(sample, madeUp);
  const lines =
    file === undefined
      ? (await readState(ctx)).routes.map(({ prefix, gateway }) => `${prefix} ${gateway ?? ""}`)
      : (await readText(file, ctx)).split(/\r\n?|\n/);
  each(lines.length, (index) => lines[index] as string);
}

/** Returns what is wrong with the line, if anything is. */
function readLine(line: string, add: Add): string | undefined {
  // DOS editors end a file with Ctrl-Z.
  const [prefix = "", gateway, more] = (line.split("#", 1)[0] as string).replace("\x1a", "").trim().split(/\s+/);
  if (!prefix) return undefined;
  const [, address = "", length = "32"] = /^([\d.]+)(?:\/([12]?\d|3[012]))?$/.exec(prefix) ?? [];
  if (!isIPv4(address) || (gateway !== undefined && !isIPv4(gateway)) || more !== undefined)
    return "expected a prefix and perhaps a gateway, as in 10.1.0.0/16 10.0.0.1";
  const start = toNumber(address);
  if (start % 2 ** (32 - Number(length))) return `the address is a host in a /${length} network, not its start`;
  add(start, Number(length), gateway);
  return undefined;
}

/** Scattered /24 networks, the same on every run. */
function madeUp(index: number): string {
  const mixed = Math.imul(index ^ (index >>> 7), 0x9e3779b1);
  const network = Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 10;
  return `${toAddress(2 ** 30 + network * 256)}/24 192.0.2.${1 + ((network >>> 12) % 16)}`;
}

async function readText(file: string, ctx: Context): Promise<string> {
  try {
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of file === "-" ? ctx.stdin : createReadStream(resolve(ctx.cwd, file))) {
      size += chunk.length;
      if (size > MOST_BYTES) throw new Error(`it is larger than ${MOST_BYTES / 1024 / 1024} MiB`);
      chunks.push(Buffer.from(chunk));
    }
    const bytes = Buffer.concat(chunks);
    return new TextDecoder(encodingOf(bytes)).decode(bytes);
  } catch (error) {
    throw new CommandError(`cannot read ${file}: ${(error as Error).message}`, { code: "unreadable" });
  }
}
