import { inspect } from "node:util";
import { messageOf } from "../data/message.js";
import { describeCircle } from "./circle.js";

const MOST_CAUSES = 8;

/** What was thrown, in words for an operator, without its causes. */
export function describeThrown(error: unknown): string {
  if (!(error instanceof Error)) return (typeof error === "string" ? error : inspect(error)) || "failed";
  // Node refuses a connection to a name with several addresses this way, and gives the whole no message.
  if (error instanceof AggregateError && !error.message && error.errors.length) {
    return error.errors.map(describeThrown).join("; ");
  }
  return describeCircle(error) ?? (textOf(error.message) || textOf(error.name) || "failed");
}

/** A field of an error as text. Code that copies a response onto an error may leave anything there. */
export function textOf(field: unknown): string {
  return typeof field === "string"
    ? field
    : field === undefined || field === null
      ? ""
      : inspect(field, { breakLength: Infinity, compact: true });
}

/** The cause of an error, the cause of that, and so on. One that has no words, such as a whole response, ends them. */
export function causesOf(error: unknown): Error[] {
  const causes: Error[] = [];
  for (let { cause } = Object(error); causes.length < MOST_CAUSES; cause = cause.cause) {
    if (!cause || (typeof cause !== "string" && typeof cause.message !== "string")) break;
    causes.push(cause instanceof Error ? cause : new Error(messageOf(cause)));
  }
  return causes;
}
