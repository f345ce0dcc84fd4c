import { command, group } from "../../core/run/define.js";
import { lazy } from "../../core/tree/lazy.js";
import type { Child } from "../../core/tree/spec.js";
import { commandOf, type Handler } from "./command.js";
import { type OptionSpec, readOption } from "./option.js";

/** A context or a command. Each form of `$` returns the node that it makes or finds, so chained calls nest. */
export interface ProgramNode {
  /** Finds a node by the words that lead to it. */
  $(path: string): ProgramNode;
  /** Makes a context. */
  $(name: string, help: string): ProgramNode;
  /** Makes a command. */
  $(handler: Handler, name: string, help?: string, ...options: OptionSpec[]): ProgramNode;
  $(name: string, help: string, handler: Handler, ...options: OptionSpec[]): ProgramNode;
}

/** The definitions so far. The native tree is immutable, so it is built from them for each run. */
export class Definition implements ProgramNode {
  private readonly children = new Map<string, Definition>();
  private help = "";
  private own: Child | undefined = undefined;

  $(...given: unknown[]): ProgramNode {
    if (given.length === 1 && typeof given[0] === "string") return this.find(given[0]);
    const [first, second, third, ...options] = given;
    const [name, help = "", handler] = typeof first === "function" ? [second, third, first] : [first, second, third];
    if (typeof name !== "string" || !/^\S+$/.test(name) || typeof help !== "string") {
      throw new TypeError("$() needs a name of one word, and a line of help");
    }
    if (handler !== undefined && typeof handler !== "function")
      throw new TypeError(`"${name}": the handler is not a function`);

    const child = this.children.get(name) ?? new Definition();
    if (handler) {
      const read = options.map((option) => readOption(option as OptionSpec, name));
      child.own = command(commandOf(name, help, handler as Handler, read));
    }
    child.help = help;
    this.children.set(name, child);
    return child;
  }

  commands(): Record<string, Child> {
    return Object.fromEntries([...this.children].map(([name, child]) => [name, child.build()]));
  }

  private build(): Child {
    const { own, help: summary } = this;
    if (!own) return group({ summary, commands: this.commands() });
    if (!this.children.size) return own;
    // As a hidden default, since the commands below a group would inherit its options.
    const hidden = lazy({ hidden: true, summary, load: () => own });
    return group({ summary, commands: { ...this.commands(), "": hidden }, default: "" });
  }

  private find(path: string): Definition {
    const step = (node: Definition, word: string): Definition => {
      const child = node.children.get(word);
      if (!child) throw new TypeError(`$("${path}"): there is no "${word}". To make a context, give its help too`);
      return child;
    };
    return path.split(/\s+/).filter(Boolean).reduce(step, this);
  }
}
