import type { Member } from "./presence.js";

/** A member's exit code, or why there is none. A silent one has not run the command; one that was lost may have. */
export type Fate = number | "silent" | "lost";

const REMARKS: Partial<Record<Fate, string>> = { lost: " (lost, and may have run)", 130: " (interrupted)" };

/** The last line of `on`, and its exit code: that of the members that failed, if they agree on one. */
export function summarise(
  members: readonly Member[],
  fates: ReadonlyMap<Member, Fate>,
): { line: string; exitCode: number } {
  const failed: string[] = [];
  const silent: string[] = [];
  const codes = new Set<number>();
  for (const member of members) {
    const fate = fates.get(member);
    if (fate === "silent") silent.push(member.title);
    else if (fate) failed.push(member.title + (REMARKS[fate] ?? ""));
    if (fate) codes.add(typeof fate === "number" ? fate : 1);
  }
  const skipped = members.length - fates.size;
  const counts = `${fates.size - failed.length - silent.length} succeeded, ${failed.length} failed, ${silent.length} silent`;
  const parts = [
    skipped ? `${counts}, ${skipped} not asked` : counts,
    failed.length && `Failed: ${failed.join(", ")}`,
    silent.length && `Silent: ${silent.join(", ")}`,
  ];
  const [code = skipped ? 1 : 0] = codes;
  return { line: parts.filter(Boolean).join(". "), exitCode: codes.size > 1 ? 1 : code };
}
