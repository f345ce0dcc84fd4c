import type { Writable } from "node:stream";
import type { ForwardedRun, Screen } from "../daemon/forwarded.js";

// The socket protocol. The server first writes a line for people. A client of ours answers with a zero byte, the
// server with another, and from there on both send frames: a kind in one byte, a length in four, and a payload.

export const PROTOCOL = 1;

const KINDS = [
  // From the client.
  "hello",
  "input",
  "input-end",
  "resize",
  "interrupt",
  "answer",
  // From the server.
  "stdout",
  "stderr",
  "want-input",
  "ask",
  "exit",
  // From a member of a fleet. Its peer may be of another release, so a new kind goes at the end, and only to one that
  // has asked for it.
  "stream",
  "items",
  "error",
] as const;
export type Kind = (typeof KINDS)[number];

/** The client's first frame. */
export type Hello = { readonly protocol: number } & Request;

export type Request =
  | { readonly want: "status" | "stop" | "script" }
  | { readonly want: "shell"; readonly screen: Screen; readonly isDumb?: boolean }
  | {
      readonly want: "line";
      readonly line: string;
      readonly stdout: Screen;
      readonly stderr: Screen;
      readonly canAsk: boolean;
    }
  | ({ readonly want: "run" } & ForwardedRun);

/** The content of a `resize` frame. `isLost` says that something else has written over the screen. */
export type Resize = Screen & { readonly isLost?: boolean };

const HEADER = 5;
/** Room for the longest argv that a system passes. Streams go in smaller pieces. */
const LARGEST_FRAME = 8 * 1024 * 1024;
export const PIECE = 64 * 1024;

/** Writes bytes as they are, and anything else as JSON. False means that the reader is behind. */
export function writeFrame(output: Writable, kind: Kind, content?: unknown): boolean {
  if (!output.writable) return true;
  const isBytes = content instanceof Uint8Array;
  const payload = isBytes ? content : Buffer.from(JSON.stringify(content) ?? "");
  const size = isBytes ? PIECE : payload.length + 1;
  let flowing = true;
  for (let at = 0; at === 0 || at < payload.length; at += size) {
    const piece = payload.subarray(at, at + size);
    const header = Buffer.allocUnsafe(HEADER);
    header[0] = KINDS.indexOf(kind);
    header.writeUInt32BE(piece.length, 1);
    flowing = output.write(Buffer.concat([header, piece]));
  }
  return flowing;
}

/** Returns a function that takes bytes in any pieces and calls `onFrame` for each whole frame. It throws on a bad one. */
export function frameReader(onFrame: (kind: Kind, payload: Buffer) => void): (bytes: Buffer) => void {
  let held: Buffer[] = [];
  let size = 0;
  let needed = HEADER;
  return (bytes) => {
    held.push(bytes);
    size += bytes.length;
    if (size < needed) return;
    let rest = held.length === 1 ? bytes : Buffer.concat(held);
    for (needed = HEADER; rest.length >= needed; needed = HEADER) {
      const kind = KINDS[rest[0] as number];
      const length = rest.readUInt32BE(1);
      if (!kind) throw new Error("a frame is of an unknown kind");
      if (length > LARGEST_FRAME) throw new Error(`a frame is too long: the limit is ${LARGEST_FRAME} bytes`);
      needed = HEADER + length;
      if (rest.length < needed) break;
      onFrame(kind, rest.subarray(HEADER, needed));
      rest = rest.subarray(needed);
    }
    held = rest.length ? [rest] : [];
    size = rest.length;
  };
}

/** The JSON in a payload. An empty one is undefined. */
export function contentOf<T>(payload: Buffer): T {
  return (payload.length ? JSON.parse(payload.toString()) : undefined) as T;
}
