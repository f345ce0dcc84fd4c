import { CommandError } from "../../../core/tree/errors.js";
import { checkSize } from "../crossing.js";
import { type Event, OVERHEAD, PIECE, type Speech, WINDOW } from "../messages.js";

/** How much a process may hold. Unlike a thread, it cannot stop a loop of prints to hear from its controller. */
const MOST_HELD = 64 * 1024 * 1024;

/** Sends a handler's speech no faster than the controller takes it, so that a flood cannot swamp the console. */
export class Outbox {
  private acked: number;
  private held: { readonly speech: Speech; weight: number }[] = [];
  private heldWeight = 0;
  /** How much of `heldWeight` does not count against the limit. */
  private excused = 0;
  private isClosed = false;
  private waiters: (() => void)[] = [];

  constructor(
    private mark: number,
    private readonly post: (event: Event) => void,
    private readonly poll: (() => void) | undefined,
    /** Why the handler should stop, if it should. */
    private readonly stopped: () => unknown,
    /** Whether a long write travels in pieces. */
    private readonly splitsWrites: boolean,
  ) {
    this.acked = mark;
  }

  get isBehind(): boolean {
    return this.mark - this.acked >= WINDOW;
  }

  get isEmpty(): boolean {
    return !this.held.length;
  }

  say(speech: Speech, size = 0): void {
    if (this.isClosed) return;
    if (this.isBehind) this.makeRoom();
    if (speech.kind === "output" && size > PIECE && this.splitsWrites) {
      for (const data of piecesOf(speech.data)) this.add({ ...speech, data }, data.length, data.length);
    } else {
      checkSize(size, "a message");
      this.add(speech, size, size + OVERHEAD);
    }
  }

  acknowledge(mark: number): void {
    this.acked = Math.max(this.acked, mark);
    let count = 0;
    for (const { speech, weight } of this.held) {
      if (this.isBehind) break;
      this.release(speech, weight);
      this.heldWeight -= weight;
      count++;
    }
    this.held.splice(0, count);
    if (!this.isBehind) for (const resolve of this.waiters.splice(0)) resolve();
  }

  /** Resolves once nothing is held and there is room for more. */
  caughtUp(): Promise<void> {
    return new Promise((resolve) => (this.isBehind ? this.waiters.push(resolve) : resolve()));
  }

  /** Starts the limit afresh, so that a flood does not make the cleanup after it fail at its first word. */
  excuseHeld(): void {
    this.excused = this.heldWeight;
  }

  /**
   * Drops what a leftover timer says. No one would acknowledge it, so it would block the thread under a later
   * assignment.
   */
  close(): void {
    this.isClosed = true;
  }

  private add(speech: Speech, size: number, weight: number): void {
    if (!this.isBehind) return void this.release(speech, weight);
    const last = this.held.at(-1);
    const isJoined = last !== undefined && last.weight < PIECE && join(last.speech, speech);
    if (isJoined) last.weight += size;
    else this.held.push({ speech, weight });
    this.heldWeight += isJoined ? size : weight;
  }

  private release(speech: Speech, weight: number): void {
    this.post({ ...speech, mark: this.mark + weight });
    this.mark += weight;
  }

  /** Blocks a thread until its controller has caught up, as a full pipe would. Throws when waiting is of no use. */
  private makeRoom(): void {
    this.poll?.();
    while (this.heldWeight - this.excused > (this.poll ? WINDOW : MOST_HELD)) {
      const reason = this.stopped();
      if (reason) throw reason;
      if (!this.poll) {
        const message = `stopped: more than ${MOST_HELD / 1024 / 1024} MiB of output was waiting to be sent`;
        throw new CommandError(message, { code: "output-limit" });
      }
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
      this.poll();
    }
  }
}

function* piecesOf(data: string | Uint8Array): Iterable<string | Uint8Array> {
  for (let start = 0; start < data.length; ) {
    let end = start + PIECE;
    // Half of a surrogate pair would be written as a replacement character.
    if (typeof data === "string" && (data.codePointAt(end - 1) ?? 0) > 0xffff) end++;
    yield data.slice(start, end);
    start = end;
  }
}

/** Adds text to the text before it, if both are for one stream. */
function join(first: Speech, second: Speech): boolean {
  if (first.kind !== "output" || second.kind !== "output" || first.stream !== second.stream) return false;
  if (typeof first.data !== "string" || typeof second.data !== "string") return false;
  first.data += second.data;
  return true;
}
