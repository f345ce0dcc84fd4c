import { quote } from "../text/sanitise.js";
import type { Question } from "./questions.js";

const ATTEMPTS = 5;

/**
 * Asks until `validate` accepts the answer. It stands above every channel, so it runs beside the handler and only plain
 * data travels: what was wrong goes back as a first line of the question. `giveUp` makes the error after the last try.
 */
export async function askUntilValid(
  { validate, ...question }: Question,
  put: (question: Question) => Promise<unknown>,
  giveUp: (message: string) => Error,
): Promise<unknown> {
  let asked = question;
  for (let attempt = 1; ; attempt++) {
    const answer = await put(asked);
    const verdict = await validate?.(answer);
    if (verdict !== false && typeof verdict !== "string") return answer;
    const problem = verdict || "that answer is not accepted";
    if (attempt === ATTEMPTS) throw giveUp(`no valid answer to ${quote(question.message)}: ${problem}`);
    asked = { ...question, message: `% ${problem}\n${question.message}` };
    // A long list is not ticked again from the start.
    if (question.kind === "multiSelect") asked = { ...asked, default: answer };
  }
}
