import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { nearest } from "../../support/text/nearest.js";
import { quote } from "../../support/text/sanitise.js";
import { type Agent, PATIENCE_MS, ToolCall } from "./call.js";
import { type CallParams, type Exchange, invalidParams, type Service } from "./protocol.js";

const MOST_PARKED = 16;

/**
 * The calls of one server. A current client answers a question by repeating its call, and the protocol expects the
 * tool to start again. A command may have acted before it asked, so it is parked instead, and goes on from there.
 */
export class Calls {
  private readonly running = new Set<ToolCall>();
  /** By the `requestState` that the client was given, oldest first. Each serves once. */
  private readonly parked = new Map<unknown, { call: ToolCall; timer: NodeJS.Timeout }>();

  async answer(agent: Agent, params: CallParams, exchange: Exchange): ReturnType<Service["call"]> {
    const { name, arguments: values = {} } = params;
    const tool = agent.tools.get(name);
    if (!tool) {
      const near = nearest(name, agent.tools.keys());
      throw invalidParams(`unknown tool ${quote(name)}${near ? `. Did you mean "${near}"?` : ""}`);
    }
    const call = exchange.retry
      ? this.resume(exchange.retry.state, agent, params)
      : this.track(new ToolCall(agent, tool, values, exchange));
    const next = await call.advance(exchange);
    if ("result" in next) return next.result;
    return { resultType: "input_required", inputRequests: next.questions, requestState: this.park(call) };
  }

  /** Cancels every call, and waits for their cleanup. */
  async close(): Promise<void> {
    for (const state of this.parked.keys()) this.unpark(state);
    for (const call of this.running) call.cancel();
    await Promise.allSettled([...this.running].map((call) => call.ended));
  }

  private track(call: ToolCall): ToolCall {
    const forget = (): boolean => this.running.delete(call);
    this.running.add(call);
    call.ended.then(forget, forget);
    return call;
  }

  private park(call: ToolCall): string {
    // A client never says that it has given up, so the oldest makes way: refusing the newest would lock its user out.
    const own = [...this.parked].filter(([, other]) => other.call.agent.name === call.agent.name);
    if (own.length >= MOST_PARKED) this.unpark(own[0]?.[0])?.cancel();
    const state = randomUUID();
    const timer = setTimeout(() => this.unpark(state)?.cancel(), PATIENCE_MS).unref();
    this.parked.set(state, { call, timer });
    return state;
  }

  private resume(state: unknown, agent: Agent, { name, arguments: values = {} }: CallParams): ToolCall {
    const call = this.parked.get(state)?.call;
    // Someone else's call is answered as one that does not exist.
    if (call?.agent.name !== agent.name) {
      throw invalidParams(
        "no call waits for this answer: it has been answered, has expired, or waits on another server. " +
          "The command was not started again, but what it did before it asked still stands",
      );
    }
    if (call.tool.listed.name !== name || !isDeepStrictEqual(call.values, values)) {
      throw invalidParams("an answer must come with the tool and the arguments of the call that asked");
    }
    this.unpark(state);
    return call;
  }

  private unpark(state: unknown): ToolCall | undefined {
    const entry = this.parked.get(state);
    clearTimeout(entry?.timer);
    this.parked.delete(state);
    return entry?.call;
  }
}
