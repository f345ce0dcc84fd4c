import type { RunContext } from "../../../core/run/context.js";
import { emit } from "../../../core/run/emit.js";
import { layoutFor } from "../../../core/run/layouts.js";
import type { ErrorData } from "../../../core/run/report.js";
import { pause } from "../../../support/process/turns.js";
import { columnsByField } from "../../../support/text/columns.js";
import { drained } from "../../../support/text/drained.js";
import { toJson } from "../../../support/text/json.js";
import { slices } from "../../../support/text/pieces.js";
import { sanitiseMessage } from "../../../support/text/sanitise.js";
import type { Plan } from "./fan-out.js";
import { Folder } from "./fold.js";
import type { Member } from "./presence.js";
import { Rows } from "./rows.js";

type Stream = "stdout" | "stderr";

/** How long output waits for the other members, to be folded with theirs. */
const HOLD_MS = 1000;
const MOST_HELD = 4 * 1024 * 1024;

/** Makes one output of many members'. Records become the command's result, and text is written here. */
export class Merger {
  private readonly rows: Rows;
  private readonly folders: Readonly<Record<Stream, Folder>>;
  /** Whether the result goes to a program or through a filter, and so must hold the values that are no records. */
  private readonly wantsData: boolean;
  private readonly streaming = new Set<Member>();
  private readonly finished: Member[] = [];
  private timer: NodeJS.Timeout | undefined;
  private writing: Promise<unknown> | undefined;

  constructor(
    private readonly ctx: RunContext,
    private readonly plan: Pick<Plan, "members" | "isNamed">,
    limit: number,
  ) {
    const { results, view } = ctx.caller;
    this.wantsData = Boolean(ctx.isJson || results || view?.format || view?.steps?.length);
    this.rows = new Rows(limit, columnsByField(ctx.resultColumns));
    this.folders = { stdout: new Folder(plan.members), stderr: new Folder(plan.members) };
  }

  /** A stream of records as soon as a member begins one, and otherwise a list once all are `done`. */
  async result(done: Promise<void>): Promise<unknown> {
    await Promise.race([done, this.rows.becomesStream]);
    if (this.streaming.size) return this.rows.stream(done);
    const rows = this.rows.take(this.plan.members);
    return rows.length || this.wantsData ? rows : undefined;
  }

  beginStream(member: Member): void {
    this.streaming.add(member);
    this.rows.beginStream();
  }

  addItems(member: Member, bytes: Buffer): void {
    for (const item of this.rows.parse(member, bytes)) {
      const isRecord = typeof item === "object" && item !== null && !Array.isArray(item);
      if (isRecord || this.wantsData) this.rows.add(member, isRecord ? item : { value: item });
      else {
        const text = typeof item === "string" ? item : [...layoutFor(this.ctx, true, false)([item])].join("");
        this.addText(member, "stdout", text.endsWith("\n") ? text : `${text}\n`);
      }
    }
  }

  addText(member: Member, given: Stream, data: Buffer | string): void {
    const stream = this.ctx.isJson ? "stderr" : given;
    if (this.plan.isNamed) return void this.write(stream, [data]);
    const folder = this.folders[stream];
    folder.add(member, data);
    if (this.streaming.has(member)) this.write(stream, [folder.takeOwn(member)]);
    else if (folder.size > MOST_HELD) this.flushText();
    else this.flushLater();
  }

  addError(member: Member, error: ErrorData): void {
    if (!error.message) return;
    if (this.ctx.isJson) return void this.write("stderr", [`${toJson({ member: member.title, error })}\n`]);
    this.folders.stderr.endLine(member);
    this.addText(member, "stderr", `${sanitiseMessage([error.message, error.hint].filter(Boolean).join("\n"))}\n`);
  }

  finish(member: Member): void {
    for (const folder of Object.values(this.folders)) folder.endLine(member);
    this.finished.push(member);
    this.flushLater();
  }

  /** A promise while the operator is behind in reading. */
  behind(): Promise<unknown> | undefined {
    const reading = this.rows.behind();
    return reading && this.writing ? Promise.all([reading, this.writing]) : (reading ?? this.writing);
  }

  /** Shows all the text that is held. */
  flush(): Promise<unknown> | undefined {
    this.flushText();
    return this.writing;
  }

  /** Nobody may be left to read the records, so from now on they are dropped. */
  stop(): void {
    this.rows.close();
  }

  end(): Promise<unknown> | undefined {
    clearTimeout(this.timer);
    return this.flush();
  }

  private flushText(): void {
    for (const stream of ["stdout", "stderr"] as const) this.write(stream, this.folders[stream].takeAll());
  }

  private flushLater(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      this.flushText();
      // A person need not wait for the slowest member to see the others' rows. A program gets one result.
      if (this.wantsData || !this.ctx.stdout.isTTY || this.streaming.size) return;
      const finished = new Set(this.finished.splice(0));
      const rows = this.rows.take(this.plan.members.filter((member) => finished.has(member)));
      if (rows.length) this.inOrder(async () => emit(rows, this.ctx, undefined));
    }, HOLD_MS);
  }

  private write(name: Stream, blocks: readonly (string | Buffer)[]): void {
    if (!blocks.some(({ length }) => length)) return;
    const { ctx } = this;
    const stream = ctx[name];
    this.inOrder(async () => {
      for (const block of blocks) {
        for (const piece of typeof block === "string" ? slices(block) : [block])
          await (ctx.writeOut(stream, piece) ? pause() : drained(stream, ctx.signal));
      }
    });
  }

  private inOrder(step: () => Promise<unknown>): void {
    // An output that fails has stopped the command already.
    const writing = (this.writing?.then(step) ?? step())
      .catch(() => {})
      .then(() => {
        if (this.writing === writing) this.writing = undefined;
      });
    this.writing = writing;
  }
}
