import type { Io, Output } from "../data/io.js";

// Opening `process.stdout` loads Node's streams and sockets, which takes longer than all of a short run. So the little
// text of such a run goes straight to the descriptor, for as long as nobody has opened the stream.

type Name = "stdout" | "stderr";
/** Whoever a run writes to. */
type Owner = { readonly ownProcess?: object | undefined };

const DESCRIPTORS = { stdout: 1, stderr: 2 };
/** An empty pipe takes this much on every system without making the writer wait. */
const MOST_BYTES = 4096;

/** Writes short text, if that can be done without its stream. Returns what is left for the stream. */
export function writeDirectly(caller: Owner, name: Name, data: string | Uint8Array): string | Uint8Array {
  if (data.length > MOST_BYTES || !isUnopened(caller)) return data;
  const bytes = Buffer.from(data);
  try {
    return bytes.subarray(process.getBuiltinModule("node:fs").writeSync(DESCRIPTORS[name], bytes));
  } catch {
    // The stream meets the same error, and knows what to do about it.
    return data;
  }
}

/** Writes text, without opening its stream if that can be avoided. */
export function writeText<N extends Name>(caller: Owner & Pick<Io, N>, name: N, text: string): void {
  const rest = writeDirectly(caller, name, text);
  if (rest.length) caller[name].write(rest);
}

/** Whether an output is a terminal, and how wide. Any device counts as one, since colour does /dev/null no harm. */
export function screenOf<N extends Name>(caller: Owner & Pick<Io, N>, name: N): Pick<Output, "isTTY" | "columns"> {
  if (!isUnopened(caller)) return caller[name];
  if (!process.getBuiltinModule("node:fs").fstatSync(DESCRIPTORS[name]).isCharacterDevice()) return {};
  return {
    isTTY: true,
    get columns(): number | undefined {
      return caller[name].columns;
    },
  };
}

/**
 * Node lists the modules of its own that it has loaded. Where there is no such list, the stream may be open. A console
 * of Windows takes no UTF-8.
 */
function isUnopened(caller: Owner): boolean {
  // A shell's callers have the process too, but outputs of their own.
  const isProcess = caller === caller.ownProcess;
  if (!isProcess || process.platform === "win32") return false;
  const { moduleLoadList: loaded = [] } = process as { moduleLoadList?: string[] };
  return loaded.includes("NativeModule fs") && !loaded.includes("NativeModule stream");
}
