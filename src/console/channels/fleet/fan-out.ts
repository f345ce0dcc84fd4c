import { canAsk, reasonOf } from "../../../core/run/caller.js";
import type { RunContext } from "../../../core/run/context.js";
import type { ErrorData } from "../../../core/run/report.js";
import { CommandError } from "../../../core/tree/errors.js";
import type { User } from "../../../core/tree/session.js";
import { GRACE_MS } from "../../../support/process/abort.js";
import type { Question } from "../../../support/terminal/questions.js";
import type { Request } from "../../daemon/batch.js";
import { contentOf, frameReader, writeFrame } from "../frames.js";
import type { Fleet } from "./fleet.js";
import { SharedInput } from "./input.js";
import type { Link } from "./link.js";
import { Merger } from "./merge.js";
import type { Member } from "./presence.js";
import { greet } from "./requests.js";
import { type Fate, summarise } from "./summary.js";

export interface Plan {
  readonly members: readonly Member[];
  readonly request: Request;
  /** How many run at a time. */
  readonly batch: number;
  readonly isEveryone: boolean;
  /** One member was named, so its text needs no label. */
  readonly isNamed: boolean;
}

/** The handler of `on` with a command. It gives the merged result, and its cleanup says how each member fared. */
export function runOnMembers(fleet: Fleet, ctx: RunContext, plan: Plan): Promise<unknown> {
  const { signal, caller } = ctx;
  const fanOut = new FanOut(fleet, ctx, plan);
  const stop = (): void => fanOut.stop();
  signal.throwIfAborted();
  signal.addEventListener("abort", stop);
  const done = fanOut.run();
  ctx.defer(async () => {
    signal.removeEventListener("abort", stop);
    stop();
    await done;
    const { line, exitCode } = summarise(plan.members, fanOut.fates);
    if (fanOut.failure) throw new CommandError(`${fanOut.failure.message}. ${line}`, { code: fanOut.failure.code });
    if (exitCode && !signal.aborted) throw new CommandError(line, { code: "fleet-failed", exitCode });
    // A reader that has had enough, such as `head`, needs no account of those that it stopped.
    if (!exitCode || reasonOf(signal).exitCode) (caller.afterOutput ?? ctx.log.info)(line);
  });
  return fanOut.merger.result(done);
}

/** One command on its way to some members, and their answers on the way back. */
class FanOut {
  readonly merger: Merger;
  /** A member that has none was never asked. */
  readonly fates = new Map<Member, Fate>();
  /** What went wrong at this end, and stopped them all. */
  failure: CommandError | undefined;
  private readonly input: SharedInput;
  private readonly links = new Set<Link>();
  private stopCalling = (): void => {};
  private isStopped = false;
  private asking: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly fleet: Fleet,
    private readonly ctx: RunContext,
    private readonly plan: Plan,
  ) {
    const { output } = fleet.hub.limits;
    this.merger = new Merger(ctx, plan, output);
    this.input = new SharedInput(ctx, plan.members.length > 1, output);
  }

  /** Never rejects. */
  async run(): Promise<void> {
    const { members, batch } = this.plan;
    for (let start = 0; start < members.length && !this.isStopped; start += batch) {
      const some = members.slice(start, start + batch);
      await this.runBatch(some);
      if (some.some((member) => this.fates.get(member) !== 0)) break;
    }
    await this.merger.end();
  }

  /** Interrupts those that are running. One that does not answer that is cut off, which interrupts it too. */
  stop(): void {
    if (this.isStopped) return;
    this.isStopped = true;
    this.stopCalling();
    this.merger.stop();
    for (const link of this.links) writeFrame(link, "interrupt", 130);
    if (this.links.size) setTimeout(() => this.cut(), GRACE_MS + 500).unref();
  }

  private cut(): void {
    for (const link of this.links) link.destroy();
  }

  private fail(error: unknown): void {
    this.failure ??= error instanceof CommandError ? error : new CommandError(String(error));
    this.stop();
  }

  private runBatch(members: readonly Member[]): Promise<void> {
    const { plan, fleet } = this;
    return new Promise((resolve) => {
      let left = members.length;
      const settle = (member: Member, fate: Fate | undefined): void => {
        if (fate !== undefined) this.fates.set(member, fate);
        this.merger.finish(member);
        if (--left === 0) resolve();
      };
      const isEveryone = plan.isEveryone && members.length === plan.members.length;
      this.stopCalling = fleet.exchange.call(members, isEveryone, (member, link) => {
        if (link) this.follow(member, link, (fate) => settle(member, fate));
        else settle(member, this.isStopped ? undefined : "silent");
      });
    });
  }

  private follow(member: Member, link: Link, settle: (fate: Fate) => void): void {
    const { merger, ctx, plan, fleet } = this;
    let fate: Fate = "lost";
    let sendInput: (() => Promise<void>) | undefined;
    const read = frameReader((kind, payload) => {
      if (kind === "stdout" || kind === "stderr") merger.addText(member, kind, payload);
      else if (kind === "items") merger.addItems(member, payload);
      else if (kind === "stream") merger.beginStream(member);
      else if (kind === "error") merger.addError(member, contentOf<ErrorData>(payload));
      else if (kind === "exit") fate = contentOf<number>(payload);
      else if (kind === "ask") this.ask(member, link, contentOf(payload));
      else if (kind === "want-input") {
        sendInput ??= this.input.senderTo(link);
        sendInput().catch((error) => this.fail(error));
      }
    });
    link.onData = (bytes) => {
      try {
        read(bytes);
      } catch (error) {
        this.fail(error);
      }
      return merger.behind();
    };
    this.links.add(link);
    link.on("close", () => {
      this.links.delete(link);
      settle(fate);
    });
    const [user, through] = [ctx.user as User, fleet.settings.name];
    greet(link, { want: "run", user, through, request: plan.request, canAsk: canAsk(ctx.caller) });
  }

  /** One at a time, each below what its member has printed so far. Cancelling one stops them all. */
  private ask(member: Member, link: Link, question: Question): void {
    const message = this.plan.isNamed ? question.message : `${member.title}: ${question.message}`;
    const put = async (): Promise<void> => {
      await this.merger.flush();
      if (link.writable && !this.isStopped)
        writeFrame(link, "answer", await this.ctx.putQuestion({ ...question, message }));
    };
    this.asking = this.asking.then(put).catch(() => this.stop());
  }
}
