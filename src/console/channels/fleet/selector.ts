import { CommandError, UsageError } from "../../../core/tree/errors.js";
import type { Candidate } from "../../../core/tree/param.js";
import { nearest } from "../../../support/text/nearest.js";
import { quote } from "../../../support/text/sanitise.js";
import { fullTitle, type Member } from "./presence.js";

/** One part of a selector, between commas. */
interface Term {
  readonly text: string;
  /** Undefined for a name. */
  readonly label: string | undefined;
  readonly pattern: string;
  readonly excludes: boolean;
}

const TERM = /^(?:(?<label>[^!=]+)(?<not>!?)=|(?<bang>!?))(?<pattern>[^!=]+)$/;
const MOST_TERMS = 100;

/**
 * The members that a selector names. Names add up, and so do the values of one label; different labels narrow, and
 * so does an exclusion. A name that nobody has is an error even beside others, since it is likely a typing mistake.
 */
export function select(members: readonly Member[], selector: string): readonly Member[] {
  const terms = termsOf(selector);
  const wanted = terms.filter(({ excludes }) => !excludes);
  for (const term of terms) {
    // A mistake in a name to leave out would run the command on just that member.
    const mustMatch = !term.excludes || (term.label === undefined && !term.pattern.includes("*"));
    if (mustMatch && !members.some((member) => matches(member, term))) throw matchesNobody(term.text, members);
  }
  const chosen = members.filter(
    (member) =>
      wanted.every(({ label }) => wanted.some((term) => term.label === label && matches(member, term))) &&
      !terms.some((term) => term.excludes && matches(member, term)),
  );
  if (!chosen.length) throw matchesNobody(selector, []);
  return chosen;
}

/** Whether a selector is one member's own name, and so could never have chosen more. */
export function namesOne(selector: string, chosen: readonly Member[]): boolean {
  const [member, other] = chosen;
  return member !== undefined && !other && (selector === member.name || selector === fullTitle(member));
}

/** What may stand after the last comma. */
export function candidatesFor(members: readonly Member[], partial: string): Candidate[] {
  const lead = /^(.*,)?!?/.exec(partial)?.[0] ?? "";
  const counts = new Map<string, number>(lead ? [] : [["all", members.length]]);
  for (const label of members.flatMap(labelsOf)) counts.set(label, (counts.get(label) ?? 0) + 1);
  return [
    ...[...counts].map(([word, count]) => ({ value: lead + word, help: `${count} member${count === 1 ? "" : "s"}` })),
    ...members.map((member) => ({ value: lead + member.title, help: labelsOf(member).join(",") })),
  ];
}

export function labelsOf({ labels }: Pick<Member, "labels">): string[] {
  return Object.entries(labels).map(([key, value]) => `${key}=${value}`);
}

function termsOf(selector: string): Term[] {
  const parts = selector.split(",");
  if (parts.length > MOST_TERMS)
    throw new UsageError(`the selector has too many parts: the limit is ${MOST_TERMS}`, { code: "invalid-value" });
  return parts.map((part) => {
    const text = part.trim();
    const { label, not, bang, pattern } = TERM.exec(text)?.groups ?? {};
    if (pattern) return { text, label, pattern: text === "all" ? "*" : pattern, excludes: Boolean(not || bang) };
    const problem = text ? `${quote(text)} is not a name, a glob or a label` : "a part of the selector is empty";
    throw new UsageError(`${problem}. Write it as in web-1,web-2 or web-*,zone=eu, with no spaces`, {
      code: "invalid-value",
    });
  });
}

function matches(member: Member, { label, pattern }: Term): boolean {
  if (label !== undefined) return Object.hasOwn(member.labels, label) && fits(member.labels[label] as string, pattern);
  return fits(pattern.includes("@") ? fullTitle(member) : member.name, pattern);
}

/** `*` stands for any text and `?` for one character. A regular expression made of many stars could take for ever. */
function fits(text: string, glob: string): boolean {
  let star = -1;
  let retry = 0;
  let at = 0;
  for (let position = 0; position < text.length; ) {
    if (glob[at] === "*") [star, retry] = [at++, position];
    else if (glob[at] === "?" || glob[at] === text[position]) [at, position] = [at + 1, position + 1];
    else if (star < 0) return false;
    else [at, position] = [star + 1, ++retry];
  }
  while (glob[at] === "*") at++;
  return at === glob.length;
}

function matchesNobody(text: string, members: readonly Member[]): CommandError {
  const known = members.flatMap((member) => [member.name, ...labelsOf(member)]);
  const near = nearest(text.replace(/^!/, ""), known);
  const advice = near ? `Did you mean ${quote(near)}?` : 'See "fleet list"';
  return new CommandError(`no member matches ${quote(text)}. ${advice}`, { code: "no-member" });
}
