import type { Io, Output } from "../data/io.js";
import type { Terminal } from "./terminal.js";

/** Has a terminal make way for whatever else writes to its screen, such as `console.log`. Returns the undoing. */
export function shareScreen(terminal: Terminal, { stdout, stderr }: Pick<Io, "stdout" | "stderr">): () => void {
  const undos = [...new Set([stdout, stderr])].filter(({ isTTY }) => isTTY).map((stream) => watch(stream, terminal));
  return () => {
    for (const undo of undos) undo();
  };
}

function watch(stream: Output, terminal: Terminal): () => void {
  const { write } = stream;
  let isWatching = true;
  const watched = (...given: unknown[]): boolean => {
    const pass = (): boolean => Reflect.apply(write, stream, given);
    const [data] = given;
    if (!isWatching || terminal.wire.isWriting) return pass();
    const text = data instanceof Uint8Array ? Buffer.from(data.buffer, data.byteOffset, data.length).toString() : data;
    return text && typeof text === "string" ? terminal.makeWay(text, pass) : pass();
  };
  stream.write = watched;
  return () => {
    isWatching = false;
    // Whoever has wrapped it since then keeps their wrapper.
    if (stream.write === watched) stream.write = write;
  };
}
