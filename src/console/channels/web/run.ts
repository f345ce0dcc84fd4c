import { Readable } from "node:stream";
import { nearest } from "../../../support/text/nearest.js";
import { quote } from "../../../support/text/sanitise.js";
import type { Identity } from "../../daemon/access.js";
import { type Request, runRequest } from "../../daemon/batch.js";
import { Operator } from "../../daemon/operator.js";
import { tooLong } from "../../shell/interact.js";
import { answerFor } from "./answers.js";
import type { Arrival } from "./arrival.js";
import { allowOnly, busy, Refusal, readJson } from "./http.js";

const KEYS = ["argv", "line", "stdin"];

/** `POST /run`: one command, in a session of its own. */
export async function answerRun(arrival: Arrival, identity: Identity): Promise<void> {
  const { hub, request, response, origin } = arrival;
  allowOnly(request, "POST");
  const asked = checked(await readJson(request, hub.limits.body), hub.limits.lineLength);
  const refusal = hub.refusal(origin, identity.name);
  if (refusal) throw busy(refusal);

  const say = (text: string): void => answer.say(text);
  // A response that is not complete by the end of its session never will be.
  const hangUp = (): void => void (response.writableEnded || response.destroy());
  const operator = new Operator(hub, { ...origin, say, hangUp }, identity);
  const answer = answerFor(arrival, operator);
  await operator.serve(async () => {
    const outcome = await runRequest(operator, asked, { stdin: inputOf(asked.stdin), send: answer.send });
    await answer.end(outcome);
    return outcome.code;
  });
}

function checked(body: unknown, lineLength: number): Request & { readonly stdin?: string } {
  const refuse = (problem: string): never => {
    throw new Refusal(400, "bad-request", problem);
  };
  const shape = 'send { "argv": ["word", …] } or { "line": "…" }';
  if (typeof body !== "object" || !body || Array.isArray(body)) return refuse(`the body is not an object: ${shape}`);
  for (const key of Object.keys(body)) {
    if (KEYS.includes(key)) continue;
    const near = nearest(key.toLowerCase(), KEYS);
    refuse(`the body has the unknown key ${quote(key)}${near ? `. Did you mean "${near}"?` : `: ${shape}`}`);
  }
  // Some languages send null for a field that was not set.
  const { argv = null, line = null, stdin = null } = body as Record<string, unknown>;
  if ((argv === null) === (line === null))
    refuse(`the body has ${argv === null ? "no command" : "both argv and line"}: ${shape}`);
  if (stdin !== null && typeof stdin !== "string") refuse('"stdin" must be a string');
  if (argv !== null && !(Array.isArray(argv) && argv.every((word) => typeof word === "string")))
    refuse('"argv" must be a list of strings. To have a text split into words, send it as "line"');
  if (line !== null && typeof line !== "string") refuse('"line" must be a string. Send a list of words as "argv"');

  const text = (argv as string[] | null)?.join(" ") ?? (line as string).replace(/\r?\n$/, "");
  if (Buffer.byteLength(text) > lineLength) throw new Refusal(413, "too-long", tooLong(lineLength));
  if (text.includes("\0")) refuse("a word must not hold a NUL character");
  if (argv === null && /[\r\n]/.test(text)) refuse('"line" must be one line. Put ";" between commands');
  const input = (stdin as string | null) ?? undefined;
  return argv === null ? { line: text, stdin: input } : { argv: argv as string[], stdin: input };
}

function inputOf(text: string | undefined): Readable {
  return new Readable({
    read() {
      if (text) this.push(text);
      this.push(null);
    },
  });
}
