import { CommandError } from "../../../core/tree/errors.js";
import { type Column, WHOLE_RECORD } from "../../../support/text/columns.js";
import type { Member } from "./presence.js";

const LINE_END = 10;

/** The records that have come from the members and have not been passed on. Each gets the field `member`. */
export class Rows {
  readonly becomesStream: Promise<void>;
  private onStream = (): void => {};
  private readonly unfinished = new Map<Member, Buffer[]>();
  private readonly byMember = new Map<Member, object[]>();
  /** Takes the place of `byMember` in a stream, whose order is that of arrival. */
  private queue: object[] | undefined;
  /** Of all that has come, or in a stream of what waits to be read. */
  private size = 0;
  private isClosed = false;
  private onRows = (): void => {};
  private reading: { readonly done: Promise<void>; end(): void } | undefined;

  constructor(
    private readonly limit: number,
    private readonly columns: ReadonlyMap<string, Column>,
  ) {
    this.becomesStream = new Promise((resolve) => {
      this.onStream = resolve;
    });
  }

  /** The items that these bytes complete, which come as lines of JSON. */
  parse(member: Member, bytes: Buffer): unknown[] {
    if (this.isClosed) return [];
    const pieces = this.unfinished.get(member) ?? [];
    const end = bytes.lastIndexOf(LINE_END) + 1;
    this.size += bytes.length;
    if (this.size > this.limit) {
      const message = `stopped: the members' results are over the limit of ${this.limit} bytes`;
      throw new CommandError(message, { code: "output-limit" });
    }
    const lines = end ? Buffer.concat([...pieces.splice(0), bytes.subarray(0, end)]) : undefined;
    if (end < bytes.length) pieces.push(bytes.subarray(end));
    this.unfinished.set(member, pieces);
    if (!lines) return [];
    // The members' windows bound what a stream has waiting.
    if (this.queue) this.size -= lines.length;
    return lines
      .toString("utf8", 0, lines.length - 1)
      .split("\n")
      .map((line) => JSON.parse(line));
  }

  add(member: Member, record: object): void {
    const { member: ownMember, ...fields } = record as { member?: unknown };
    const row = { member: member.title, ...(ownMember !== undefined && { ownMember }), ...fields };
    // A row that would be blank, such as a plain value or a record of another release, shows its own fields.
    if (this.columns.size && !Object.keys(fields).some((field) => this.columns.has(field)))
      Object.defineProperty(row, WHOLE_RECORD, { value: row });
    const rows = this.queue ?? this.byMember.get(member);
    if (rows) rows.push(row);
    else this.byMember.set(member, [row]);
    this.onRows();
  }

  take(members: readonly Member[]): object[] {
    const rows = members.flatMap((member) => this.byMember.get(member) ?? []);
    for (const member of members) this.byMember.delete(member);
    return rows;
  }

  beginStream(): void {
    this.queue ??= this.take([...this.byMember.keys()]);
    this.onStream();
  }

  async *stream(done: Promise<void>): AsyncIterable<object> {
    const queue = this.queue as object[];
    void done.then(() => this.close());
    while (queue.length || !this.isClosed) {
      if (queue.length) yield* queue.splice(0);
      else {
        this.caughtUp();
        await new Promise<void>((resolve) => {
          this.onRows = resolve;
        });
      }
    }
  }

  /** A promise while a stream's reader has rows to catch up on. */
  behind(): Promise<void> | undefined {
    if (!this.queue?.length || this.isClosed) return undefined;
    let end = (): void => {};
    this.reading ??= {
      done: new Promise((resolve) => {
        end = resolve;
      }),
      end,
    };
    return this.reading.done;
  }

  close(): void {
    this.isClosed = true;
    this.caughtUp();
    this.onRows();
  }

  private caughtUp(): void {
    this.reading?.end();
    this.reading = undefined;
  }
}
