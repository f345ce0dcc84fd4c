import type { ElicitRequestFormParams } from "@modelcontextprotocol/server";
import { UsageError } from "../../core/tree/errors.js";
import type { Question } from "../../support/terminal/questions.js";
import { quote } from "../../support/text/sanitise.js";
import type { Forms } from "./protocol.js";

type Fields = Record<string, object>;

interface Option {
  readonly const: string;
  readonly title: string;
}

/** Whether a client's capabilities include forms. Before there were other modes, they did not name this one. */
export function hasForms(capabilities: unknown): boolean {
  const modes = (capabilities as { elicitation?: { form?: object; url?: object } } | undefined)?.elicitation;
  return Boolean(modes && (modes.form || !modes.url));
}

/** A question as an elicitation form. */
export function formOf(question: Question, forms: Forms): ElicitRequestFormParams {
  const { kind, message, option } = question;
  // The protocol forbids asking for secrets in a form.
  if (kind === "password") {
    throw new UsageError(`cannot ask ${quote(message)} over MCP${option ? `. Give ${option}` : ""}`, {
      code: "no-terminal",
      expected: option,
    });
  }
  const properties = forms === "rich" ? richFields(question) : plainFields(question);
  const required = "answer" in properties && (forms === "rich" || question.default === undefined) ? ["answer"] : [];
  const requestedSchema = { type: "object", properties, required };
  return { ...(forms === "rich" && { mode: "form" }), message, requestedSchema } as ElicitRequestFormParams;
}

/** The answer in a client's reply to that form, or undefined if its user declined. */
export function answerOf(question: Question, forms: Forms, reply: unknown): unknown {
  const { action, content } = (reply ?? {}) as { action?: unknown; content?: Record<string, unknown> };
  if (action !== "accept") return undefined;
  const values = optionsOf(question).map((option) => option.const);
  const answer =
    question.kind === "multiSelect" && forms === "plain"
      ? values.filter((value, index) => (content?.[boxKey(index)] ?? isPreset(question, value)) === true)
      : (content?.answer ?? question.default);
  const expected = unmet(question, values, answer);
  if (!expected) return answer;
  throw new UsageError(`the answer to ${quote(question.message)} must be ${expected}`, {
    code: "invalid-value",
    expected,
  });
}

function richFields(question: Question): Fields {
  const { kind, message } = question;
  const field =
    kind === "select"
      ? { type: "string", oneOf: optionsOf(question) }
      : kind === "multiSelect"
        ? { type: "array", items: { anyOf: optionsOf(question) } }
        : { type: kind === "confirm" ? "boolean" : "string" };
  return { answer: { ...field, title: message, default: question.default } };
}

/** With no lists, each choice of many is a box to tick. Only a box can have a default. */
function plainFields(question: Question): Fields {
  const { kind, message, default: preset } = question;
  const options = optionsOf(question);
  if (kind === "confirm") return richFields(question);
  if (kind === "multiSelect") {
    const box = (one: Option) => ({ type: "boolean", title: one.title, default: isPreset(question, one.const) });
    return Object.fromEntries(options.map((one, index) => [boxKey(index), box(one)]));
  }
  const choices = { enum: options.map((one) => one.const), enumNames: options.map((one) => one.title) };
  const description = preset === undefined ? undefined : `The default is ${quote(String(preset))}`;
  return { answer: { type: "string", title: message, description, ...(kind === "select" && choices) } };
}

/** What an answer should have been, unless it is that. A client need not check its own form. */
function unmet({ kind }: Question, values: readonly unknown[], answer: unknown): string | undefined {
  if (kind === "confirm") return typeof answer === "boolean" ? undefined : "true or false";
  if (kind === "select") return values.includes(answer) ? undefined : `one of ${values.join(", ")}`;
  if (kind !== "multiSelect") return typeof answer === "string" ? undefined : "text";
  const isList = Array.isArray(answer) && answer.every((one) => values.includes(one));
  return isList ? undefined : `a list of any of ${values.join(", ")}`;
}

function optionsOf({ choices = [] }: Question): Option[] {
  return choices.map((choice) =>
    typeof choice === "string" ? { const: choice, title: choice } : { const: choice.value, title: choice.label },
  );
}

function isPreset(question: Question, value: string): boolean {
  return Array.isArray(question.default) && question.default.includes(value);
}

function boxKey(index: number): string {
  return `choice${index + 1}`;
}
