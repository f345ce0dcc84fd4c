import { Writable } from "node:stream";
import type { Output } from "../../support/data/io.js";
import { drained } from "../../support/text/drained.js";
import { currentGuest, type Guest } from "./guest.js";
import { close, drain, hangUp, noteOwners, tell } from "./listeners.js";

type Name = "stdout" | "stderr";
type Callback = (error: null) => void;

/** Where a guest's output leads. */
export interface Destination {
  readonly stream: Output;
  /** Aborts when the run is interrupted. */
  readonly signal: AbortSignal;
  /** Makes a call as the caller, whose stream may be the process's own, which must not hand the text back. */
  readonly asCaller: <T>(action: () => T) => T;
}

/** A guest that writes this much at once where nobody hears it may never stop by itself. */
const FLOOD = 16 * 1024;

/**
 * A guest's view of one of its caller's streams. It holds nothing back, so that stream's limit applies, and the two
 * outputs stay in order.
 */
export class GuestOutput extends Writable {
  readonly isTTY: boolean | undefined;
  readonly columns: number | undefined;
  /** Whether a write has returned false, and "drain" is still to come. */
  isBehind = false;
  /**
   * Set just after `destroy()`. A `pipeline` that saw no effect would mark the process's stream as destroyed for good.
   */
  isClosing = false;
  private readonly waiting: Callback[] = [];
  /** How much has been dropped in this turn of the event loop. */
  private dropped = 0;

  constructor(
    private readonly name: Name,
    private readonly destination: Destination,
    private readonly guest: () => Guest,
  ) {
    super();
    this.isTTY = destination.stream.isTTY;
    this.columns = destination.stream.columns;
  }

  override write(chunk: string | Uint8Array, ...rest: unknown[]): boolean {
    const { stream, signal, asCaller } = this.destination;
    const encoding = typeof rest[0] === "string" ? (rest[0] as BufferEncoding) : "utf8";
    const isHeard = stream.writable && !signal.aborted && !this.guest().hasExited;
    const isFlowing = isHeard ? asCaller(() => stream.write(chunk, encoding)) : this.drop(chunk.length);
    if (!isFlowing && !this.isBehind) {
      this.isBehind = true;
      if (isHeard)
        Promise.resolve(asCaller(() => drained(stream, signal))).then(() => setImmediate(() => this.resume()));
    }
    const done = rest.find((one) => typeof one === "function") as Callback | undefined;
    if (done && this.isBehind) this.waiting.push(done);
    else if (done) process.nextTick(done, null);
    return !this.isBehind;
  }

  private drop(length: number): boolean {
    if (!this.dropped) setImmediate(() => this.endFlood());
    this.dropped += length || 1;
    return this.dropped < FLOOD;
  }

  private endFlood(): void {
    const isFlood = this.dropped >= FLOOD;
    this.dropped = 0;
    if (!isFlood) return;
    // A process would have died of the closed pipe, so what its work throws from now on is no fault.
    this.guest().hasExited = true;
    this.waiting.length = 0;
    hangUp(process[this.name], this.guest());
    this.resume();
  }

  private resume(): void {
    const waiting = this.waiting.splice(0);
    this.isBehind = false;
    drain(process[this.name], this.guest());
    for (const done of waiting) done(null);
  }
}

/**
 * Leads what a guest writes to one of the process's outputs to its caller. The stream stays the same object, since
 * modules keep it from one run to the next. Outside a guest, each member does what it did before.
 */
export function shareOutput(name: Name): void {
  const stream = process[name];
  const { write, end, destroy, emit } = stream;
  stream.write = (...given: unknown[]): boolean => {
    const own = currentGuest()?.[name];
    return own ? Reflect.apply(own.write, own, given) : Reflect.apply(write, stream, given);
  };
  // A `pipeline` ends its last stream, or destroys it after a failure, and waits to hear that it has closed.
  stream.end = (...given: unknown[]) => {
    const guest = currentGuest();
    if (!guest) return Reflect.apply(end, stream, given);
    const [chunk, encoding] = given.filter((one) => typeof one !== "function");
    guest[name].write((chunk as string | undefined) ?? "", encoding, () => {
      (given.find((one) => typeof one === "function") as (() => void) | undefined)?.();
      tell(stream, "finish", guest);
      close(stream, guest);
    });
    return stream;
  };
  stream.destroy = (...given) => {
    const guest = currentGuest();
    if (!guest) return Reflect.apply(destroy, stream, given);
    guest[name].isClosing = true;
    process.nextTick(() => {
      guest[name].isClosing = false;
      close(stream, guest);
    });
    return stream;
  };
  stream.emit = (...given: unknown[]): boolean =>
    given[0] === "drain" ? drain(stream, undefined) : Reflect.apply(emit, stream, given);
  answerForGuests(name, "writableNeedDrain", "isBehind");
  answerForGuests(name, "destroyed", "isClosing");
  noteOwners(stream);
}

function answerForGuests(name: Name, key: keyof Writable, own: "isBehind" | "isClosing"): void {
  const stream = process[name];
  const prototype: object = Object.getPrototypeOf(stream);
  Object.defineProperty(stream, key, {
    configurable: true,
    get: () => currentGuest()?.[name][own] ?? Reflect.get(prototype, key, stream),
    set: (value) => Reflect.set(prototype, key, value, stream),
  });
}
