import { PIECE } from "../messages.js";
import type { Link } from "./link.js";

/**
 * Has a worker's `process.stdout` and `process.stderr` wait for the controller, as a full pipe would. Left alone they
 * keep all that a loop writes, and a thread's then hand it over in one message.
 */
export function paceStdio(link: Link): void {
  for (const name of ["stdout", "stderr"] as const) {
    // Deno gives a thread's streams a `write` that also posts to the parent, where the text would appear twice.
    if (process.versions.deno) Reflect.deleteProperty(process[name], "write");
    // Node relies on the streams being its own, so only the methods that a Writable implements are replaced.
    process[name]._writev = undefined;
    process[name]._write = (chunk: string | Buffer, encoding, done) => {
      const data = typeof chunk === "string" ? Buffer.from(chunk, encoding) : chunk;
      for (let at = 0; at < data.length; at += PIECE) link.write(name, data.subarray(at, at + PIECE));
      done();
    };
  }
}
