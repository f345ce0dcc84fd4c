import { Readable } from "node:stream";
import type { CallToolResult, ElicitRequestFormParams, InputRequests } from "@modelcontextprotocol/server";
import type { Call } from "../../core/plugin/call.js";
import { interruption } from "../../core/run/caller.js";
import type { LogLevel } from "../../core/tree/context.js";
import { CommandError } from "../../core/tree/errors.js";
import type { Outcome } from "../../core/tree/plugin.js";
import type { Question } from "../../support/terminal/questions.js";
import { quote } from "../../support/text/sanitise.js";
import { CallOutput } from "./output.js";
import { ProgressReporter } from "./progress.js";
import { type Exchange, type Forms, unheard } from "./protocol.js";
import { answerOf, formOf } from "./questions.js";
import type { Tool } from "./tools.js";

/** How long a person has to answer a question. */
export const PATIENCE_MS = 10 * 60_000;

/** Whoever calls tools: the client on stdio, or one user over HTTP. */
export interface Agent {
  readonly name: string;
  readonly tools: ReadonlyMap<string, Tool>;
  readonly maxOutput: number;
  /** Whether `ctx.log.debug` is sent. */
  readonly isDebugging: boolean;
  /** Runs a command as this agent. It never throws. */
  run(call: Omit<Call, "env" | "cwd">): Promise<Outcome>;
}

/** One run of a tool. With a current client it spans a request for each round of questions. */
export class ToolCall {
  /** Settles once the command's cleanup has run. */
  readonly ended: Promise<CallToolResult>;
  private result: CallToolResult | undefined;
  private readonly controller = new AbortController();
  /** Aborted at the command's end, which withdraws the questions that it left open. */
  private readonly over = new AbortController();
  private readonly output: CallOutput;
  private readonly progress = new ProgressReporter((update) => void this.exchange?.progress?.(update).catch(unheard));
  /** Undefined between two requests. */
  private exchange: Exchange | undefined;
  private readonly questions = new Map<string, { form: ElicitRequestFormParams; settle(reply?: unknown): void }>();
  private asked = 0;
  private onQuestion = (): void => {};

  constructor(
    readonly agent: Agent,
    readonly tool: Tool,
    readonly values: Readonly<Record<string, unknown>>,
    first: Exchange,
  ) {
    const { forms, request } = first;
    const output = new CallOutput(agent.maxOutput);
    this.output = output;
    this.exchange = first;
    if (first.signal.aborted) this.cancel();
    const running = agent.run({
      path: tool.route,
      values,
      // On stdio, the process's own carries the protocol.
      stdin: Readable.from([], { objectMode: false }),
      stdout: output.stdout,
      stderr: output.stderr,
      signal: this.controller.signal,
      ask: forms && ((question, signal) => this.ask(question, forms, request, signal)),
      onLog: (level, data) => this.log(level, data),
      meter: ({ label, total }) => this.progress.track(label, total),
      results: output,
    });
    this.ended = running.then((outcome) => {
      this.progress.close();
      this.over.abort();
      this.result = output.result(outcome);
      return this.result;
    });
  }

  /** Serves one request: hands over its replies, and lets the command run to its end or to its next questions. */
  async advance(exchange: Exchange): Promise<{ result: CallToolResult } | { questions: InputRequests }> {
    const { signal, retry } = exchange;
    this.exchange = exchange;
    if (signal.aborted) this.cancel();
    signal.addEventListener("abort", this.cancel);
    for (const [key, reply] of Object.entries(retry?.replies ?? {})) this.questions.get(key)?.settle(reply);
    while (!this.result && !this.questions.size) {
      await Promise.race([this.ended, new Promise<void>((resolve) => (this.onQuestion = resolve))]);
    }
    // The end of this request must not cancel a command that waits for the next.
    signal.removeEventListener("abort", this.cancel);
    this.progress.flush();
    this.exchange = undefined;
    if (this.result) return { result: this.result };
    const requests = [...this.questions].map(([key, { form }]) => [
      key,
      { method: "elicitation/create", params: form },
    ]);
    return { questions: Object.fromEntries(requests) };
  }

  readonly cancel = (): void => this.controller.abort(interruption());

  private async ask(
    question: Question,
    forms: Forms,
    request: Exchange["request"],
    own: AbortSignal,
  ): Promise<unknown> {
    const form = formOf(question, forms);
    const signal = AbortSignal.any([own, this.controller.signal, this.over.signal]);
    if (!request) return answerOf(question, forms, await this.replyOnRetry(form, signal));

    const patience = new AbortController();
    const timer = setTimeout(() => patience.abort(), PATIENCE_MS).unref();
    const reply = await request("elicitation/create", form, AbortSignal.any([signal, patience.signal])).finally(() =>
      clearTimeout(timer),
    );
    if (!patience.signal.aborted) return answerOf(question, forms, reply);
    const message = `no answer to ${quote(question.message)} came in ${PATIENCE_MS / 60_000} minutes`;
    throw new CommandError(message, { code: "timeout" });
  }

  private replyOnRetry(form: ElicitRequestFormParams, signal: AbortSignal): Promise<unknown> {
    if (signal.aborted) return Promise.resolve(undefined);
    return new Promise((resolve) => {
      const key = `question${++this.asked}`;
      const withdraw = (): void => settle();
      const settle = (reply?: unknown): void => {
        this.questions.delete(key);
        signal.removeEventListener("abort", withdraw);
        resolve(reply);
      };
      signal.addEventListener("abort", withdraw);
      this.questions.set(key, { form, settle });
      this.onQuestion();
    });
  }

  private log(level: LogLevel, data: string): void {
    // What is logged is printed too, and so has the same limit.
    if ((level === "debug" && !this.agent.isDebugging) || !this.output.hasRoomFor(data)) return;
    this.exchange?.log(level === "warn" ? "warning" : level, data, this.tool.listed.name).catch(unheard);
  }
}
