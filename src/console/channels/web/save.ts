import { Writable } from "node:stream";
import { command } from "../../../core/run/define.js";
import { CommandError, UsageError } from "../../../core/tree/errors.js";
import { buildNode } from "../../../core/tree/node.js";
import { t } from "../../../core/tree/types.js";
import { unlessAborted } from "../../../support/process/abort.js";
import { pause } from "../../../support/process/turns.js";
import { bounded, closeQuietly, endForGood, STAYS_OPEN } from "../../shell/bounded.js";
import type { Destination, Redirection } from "../../shell/filter.js";
import type { Session, Setup } from "../../shell/session.js";
import type { Flow } from "./flow.js";
import type { FromServer } from "./messages.js";

const PIECE = 24 * 1024;
/** A browser holds all of a file until it has ended. */
const LARGEST_FILE = 2 ** 30;

/** The way to the page, for each session that has one. A job's has none. */
export const flows = new WeakMap<Session, Flow>();

/** Adds the filter `save`, unless the program has one of that name. */
export function withSave(setup: Setup): Setup {
  const file = t.custom({ name: "file", parse: parseName }, { placeholder: "file", help: "A name such as flame.svg" });
  const redirect: Redirection["redirect"] = (values: { file: string }, session, controller) =>
    openFile(values.file, session, controller);
  const save = Object.assign(command({ summary: "Save the output as a file, through your browser", args: { file } }), {
    redirect,
  });
  return { ...setup, filters: buildNode("group", { commands: { save, ...setup.filters.spec.commands } }) };
}

function parseName(word: string): string {
  if (/^[^\p{C}/\\]{1,200}$/u.test(word)) return word;
  throw new Error("give only a name: your browser chooses the folder");
}

function openFile(name: string, session: Session, controller: AbortController): Destination {
  const flow = flows.get(session);
  if (!flow)
    throw new UsageError("a job cannot save a file. Start it without save, then use: jobs wait | save <file>", {
      code: "syntax",
    });
  const send = (message: FromServer): Promise<void> =>
    new Promise((resolve) => flow.send(JSON.stringify(message), resolve));
  // A filter such as head stops its command, and the file is whole all the same.
  const cut = new AbortController();
  controller.signal.addEventListener("abort", () => controller.signal.reason?.exitCode === 0 || cut.abort());
  let size = 0;
  const copy = async (bytes: Buffer): Promise<void> => {
    for (let at = 0; at < bytes.length && !cut.signal.aborted; at += PIECE) {
      const piece = bytes.subarray(at, at + PIECE);
      if (size + piece.length > LARGEST_FILE)
        return controller.abort(new CommandError("stopped: a saved file has at most 1 GiB", { code: "output-limit" }));
      size += piece.length;
      await send({ kind: "file-data", data: piece.toString("base64") });
      await pause();
    }
  };
  const stream = new Writable({
    ...STAYS_OPEN,
    writev: (writes, done) =>
      void copy(writes.length > 1 ? Buffer.concat(writes.map(({ chunk }) => chunk)) : writes[0]?.chunk).then(() =>
        done(),
      ),
  });
  return {
    stream: bounded(stream, session.setup.outputLimit, controller),
    async end(hasSucceeded) {
      await unlessAborted(endForGood(stream), cut.signal, () => false).catch(() => {});
      closeQuietly(stream);
      const isWhole = hasSucceeded && !cut.signal.aborted;
      if (!isWhole && !size) return undefined;
      // Half of a file must not pass for all of it.
      const saved = isWhole ? name : `${name}.partial`;
      void send({ kind: "file-end", name: saved });
      return `Sent ${saved} to your browser (${size} bytes)`;
    },
  };
}
