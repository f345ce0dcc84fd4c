import type { Resolution } from "../../../core/parse/values.js";
import { RunContext } from "../../../core/run/context.js";
import type * as Api from "../../../core/tree/context.js";
import type { App } from "../../../core/tree/node.js";
import { pack } from "../crossing.js";
import type { Task } from "../messages.js";
import type { DistantCaller } from "./caller.js";
import { Meters } from "./meters.js";

/** The context of a handler in a worker. There is no tree here, so the task answers for the program and the parse. */
export class WorkerContext extends RunContext {
  declare readonly caller: DistantCaller;
  private meters: Meters | undefined;

  constructor(
    private readonly task: Task,
    caller: DistantCaller,
  ) {
    const program = { name: task.name, version: task.version, main: refuseToRun, run: refuseToRun };
    super(program as unknown as App, caller, undefined as unknown as Resolution, task.json, undefined);
  }

  override get path(): readonly string[] {
    return this.task.path;
  }

  override get source(): Api.Context["source"] {
    const { sources } = this.task;
    return (key) => (Object.hasOwn(sources, key) ? sources[key] : undefined);
  }

  override get defer(): Api.Context["defer"] {
    return (cleanup) => void this.cleanups.push(cleanup);
  }

  override get log(): Api.Log {
    const at = (level: Api.LogLevel) => (text: string) => {
      const message = String(text);
      this.caller.outbox.say({ kind: "log", level, message }, message.length);
    };
    return Object.assign(at("info"), { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") });
  }

  override get spinner(): Api.Context["spinner"] {
    return (label) => this.openMeters().add({ label });
  }

  override get progress(): Api.Context["progress"] {
    return (options) => this.openMeters().add(options);
  }

  override async putQuestion(question: Api.Question): Promise<unknown> {
    return this.caller.request(pack(question, "question").packed.value as Api.Question);
  }

  private openMeters(): Meters {
    this.meters ??= new Meters((meters) => {
      this.caller.post({ kind: "meters", meters });
      // This is how a busy loop that reports its progress comes to see its signal.
      this.caller.poll?.();
    });
    return this.meters;
  }
}

async function refuseToRun(): Promise<never> {
  throw new Error("ctx.program cannot be run from a worker");
}
