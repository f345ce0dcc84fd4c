import type { Server } from "@modelcontextprotocol/sdk/server/index.js";
import type { PrimitiveSchemaDefinition } from "@modelcontextprotocol/sdk/types.js";
import type { Client } from "../../core/run/caller.js";
import { UsageError } from "../../core/tree/errors.js";
import type { Question } from "../../support/terminal/questions.js";
import { quote } from "../../support/text/sanitise.js";

// A person answers, and the SDK would give them one minute.
const PATIENCE_MS = 10 * 60_000;

/** Puts `ctx.ask` to the client's user, if the client can show a form. */
export function askerFor(server: Server): Client["ask"] {
  if (!server.getClientCapabilities()?.elicitation?.form) return undefined;
  return async (question, signal) => {
    const { kind, message, option } = question;
    // The protocol forbids asking for secrets in a form.
    if (kind === "password") {
      throw new UsageError(`cannot ask ${quote(message)} over MCP${option ? `. Give ${option}` : ""}`, {
        code: "no-terminal",
        expected: option,
      });
    }
    const answer = { ...fieldFor(question), title: message, default: question.default } as PrimitiveSchemaDefinition;
    const { action, content } = await server.elicitInput(
      { message, requestedSchema: { type: "object", properties: { answer }, required: ["answer"] } },
      { signal, timeout: PATIENCE_MS },
    );
    return action === "accept" ? content?.answer : undefined;
  };
}

function fieldFor({ kind, choices = [] }: Question): object {
  const options = choices.map((choice) =>
    typeof choice === "string" ? { const: choice, title: choice } : { const: choice.value, title: choice.label },
  );
  if (kind === "select") return { type: "string", oneOf: options };
  if (kind === "multiSelect") return { type: "array", items: { anyOf: options } };
  return { type: kind === "confirm" ? "boolean" : "string" };
}
