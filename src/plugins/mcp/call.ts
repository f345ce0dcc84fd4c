import { Readable } from "node:stream";
import { scanTo } from "../../core/parse/load.js";
import { type Grammar, Scanner } from "../../core/parse/scanner.js";
import type { Caller } from "../../core/run/caller.js";
import { withConsole } from "../../core/run/console.js";
import { dispatch } from "../../core/run/dispatch.js";
import { failure } from "../../core/run/interrupt.js";
import type { Context } from "../../core/tree/context.js";
import type { App, Node } from "../../core/tree/node.js";
import type { Outcome, Plugin } from "../../core/tree/plugin.js";
import { checkOrder, mentionsOf } from "./arguments.js";
import type { CallOutput } from "./output.js";
import type { ProgressReporter } from "./progress.js";
import type { Tool } from "./tools.js";

export interface Call {
  readonly tool: Tool;
  readonly given: Readonly<Record<string, unknown>>;
  readonly output: CallOutput;
  readonly progress: ProgressReporter;
  readonly client: Omit<Caller, "stdin" | "stdout" | "stderr" | "aborted"> & Pick<Grammar, "refusal">;
}

/** Runs one tool through the dispatch path of every other channel. It never throws. */
export async function runCall(app: App, call: Call): Promise<Outcome> {
  const { tool, given, output, client } = call;
  const caller: Caller = {
    ...client,
    // The process's own stdin carries the protocol.
    stdin: Readable.from([], { objectMode: false }),
    stdout: output.stdout,
    stderr: output.stderr,
    get aborted(): boolean {
      return client.signal.aborted;
    },
  };
  try {
    // With keywords, a mistake names an option without dashes.
    const scanner = new Scanner(app.base, app.root, { keywords: true, refusal: client.refusal }, tool.path);
    await scanTo(scanner, tool.path.length);
    for (const mention of mentionsOf(tool, given)) scanner.mentions.push(mention);
    checkOrder(scanner.node.args, scanner.mentions);
    scanner.node = observed(scanner.node, call);
    scanner.nodes.splice(-1, 1, scanner.node);
    return await withConsole(caller, () => dispatch(withOwnConfig(app), scanner, caller, app.name));
  } catch (error) {
    return failure(error, caller);
  }
}

/**
 * Config hooks distrust a run that has a user, who could choose the file to load. A client cannot: only the server's
 * own command line does, so each call is configured as that was.
 */
function withOwnConfig(app: App): App {
  if (!app.plugins.some((plugin) => plugin.config)) return app;
  const plugins = app.plugins.map((plugin): Plugin => {
    const config: Plugin["config"] = (request, options) =>
      plugin.config?.({ ...request, program: app, user: undefined }, options);
    return plugin.config ? Object.create(plugin, { config: { value: config } }) : plugin;
  });
  return { ...app, plugins };
}

/**
 * A command whose result and progress go to the call, as data. Its `text` takes each value in place of rendering it,
 * which leaves the reading of a stream, and its interruption, to dispatch.
 */
function observed(node: Node, { output, progress }: Call): Node {
  // Dispatch prints a string without calling `text`.
  const takeString = <T>(value: T): T => {
    if (typeof value === "string") {
      output.add(value);
      if (value || output.streams) output.expectEcho(value);
    }
    return value;
  };
  const divert = (value: unknown): unknown => {
    if (typeof value !== "object" || !value || !(Symbol.asyncIterator in value)) return takeString(value);
    output.streams = true;
    const items = value as AsyncIterable<unknown> & Partial<Pick<Readable, "destroy" | "readableEncoding">>;
    return {
      async *[Symbol.asyncIterator]() {
        // The chunks of a Node stream of text end anywhere, so they are one text and not items.
        for await (const item of items) yield items.readableEncoding ? Buffer.from(item as string) : takeString(item);
      },
      destroy: () => items.destroy?.(),
    };
  };
  const run: Node["spec"]["run"] = async (values, ctx) => {
    const members: Pick<Context, "spinner" | "progress"> = {
      spinner: (label) => progress.track(label, undefined),
      progress: ({ label, total }) => progress.track(label, total),
    };
    Object.defineProperties(ctx, Object.getOwnPropertyDescriptors(members));
    return divert(await node.spec.run?.(values, ctx));
  };
  const text = (value: unknown): string => {
    output.add(value);
    return "";
  };
  return { ...node, spec: { ...node.spec, run, text } };
}
