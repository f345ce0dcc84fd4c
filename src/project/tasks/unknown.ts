// Loaded only for a wrong name, so that a build that succeeds does not load the search for near matches.
import { nearest } from "../../support/text/nearest.js";
import { quote } from "../../support/text/sanitise.js";
import { TaskError } from "./errors.js";

/** `where` follows the name, as in ` in generator "docs"`. */
export function unknownName(kind: "task" | "generator", name: string, known: Iterable<string>, where = ""): TaskError {
  const near = nearest(name, known);
  const advice = near === undefined ? "" : `. Did you mean ${quote(near)}?`;
  return new TaskError(`unknown-${kind}`, `unknown ${kind} ${quote(name)}${where}${advice}`);
}
