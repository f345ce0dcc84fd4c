import type { Question } from "../../support/terminal/questions.js";
import { askUntilValid } from "../../support/terminal/validate.js";
import { splitList } from "../../support/text/list.js";
import { quote } from "../../support/text/sanitise.js";
import { invalidValue } from "../parse/mistakes.js";
import { isBoolean } from "../parse/names.js";
import { UsageError } from "../tree/errors.js";
import { type Parameter, spell } from "../tree/node.js";
import type { ParameterInfo } from "../tree/param.js";
import { canAsk, interruption, reasonOf } from "./caller.js";
import type { RunContext } from "./context.js";
import { withoutMeters } from "./meters.js";
import { report } from "./report.js";

const ATTEMPTS = 3;

/** @internal Puts a question to the caller's operator. Cancelling it interrupts the command. */
export async function ask(question: Question, ctx: RunContext, signal?: AbortSignal): Promise<unknown> {
  const { caller } = ctx;
  if (!canAsk(caller))
    throw cannotAsk(
      question,
      ctx.resolution.scanner.nodes.flatMap((node) => node.args),
    );
  const put = caller.ask ?? (await import("../../support/terminal/local.js")).askerOn(caller);
  const askOnce = async (asked: Question): Promise<unknown> => {
    const answer = await withoutMeters(ctx, () => put(asked, signal ?? caller.signal));
    if (answer === undefined) throw caller.aborted ? reasonOf(caller.signal) : interruption();
    return answer;
  };
  return askUntilValid(question, askOnce, (message) => new UsageError(message, { code: "invalid-value" }));
}

/** The error of a question that there is no one to answer. Its `option` may name one of the command's `args`. */
export function cannotAsk(question: Question, args: readonly ParameterInfo[] = []): UsageError {
  const arg = args.find(({ key }) => key === question.option);
  const option = arg ? `<${arg.name}>` : question.option && `--${spell(question.option)}`;
  const advice = option ? `Pass ${option}` : "Run it in a terminal";
  return new UsageError(`cannot ask ${quote(question.message)} without a terminal. ${advice}`, {
    code: "no-terminal",
    expected: option,
  });
}

/** @internal Asks for each required value that no phase gave. Without a terminal they stay missing. */
export async function askForMissing(ctx: RunContext): Promise<void> {
  const { resolution, caller } = ctx;
  if (!canAsk(caller)) return;
  for (const parameter of resolution.missing ?? []) {
    const words = await askForWords(parameter, ctx);
    resolution.values[parameter.key] = resolution.fromWords(parameter, words, "the prompt", "prompt");
  }
  resolution.missing = undefined;
  await resolution.settle();
}

async function askForWords(parameter: Parameter, ctx: RunContext): Promise<string[]> {
  const { settings, type, name, multiple, separator } = parameter;
  const message = settings.help ?? name;
  const choices = type.choices?.map(String);
  const question: Question = choices
    ? { kind: multiple ? "multiSelect" : "select", message, choices }
    : { kind: settings.secret ? "password" : isBoolean(parameter) ? "confirm" : "text", message };

  for (let attempt = 1; ; attempt++) {
    const answer = [await ctx.putQuestion(question)].flat().map(String);
    const items = separator && !choices ? splitList(answer[0] ?? "", separator) : answer;
    const words = items.length ? items : answer;
    let word = "";
    try {
      for (word of words.length ? words : [""]) await type.parse(word);
      return words;
    } catch (cause) {
      const error = invalidValue(ctx.resolution.scanner, parameter, word, Number.NaN, cause);
      if (attempt === ATTEMPTS) throw error;
      report(error, "% ", ctx.caller);
    }
  }
}
