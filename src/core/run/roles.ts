import type { Grammar } from "../parse/scanner.js";
import type { Listing } from "../tree/spec.js";

/** Lowest first. Each role may do all that those before it may. */
export const DEFAULT_ROLES: readonly string[] = ["viewer", "operator", "admin"];

/** What a refusal is asked about when an operator names a file for `t.input`. No role is enough for that by itself. */
export const HOST_FILES = { summary: "the host's files", isHostFiles: true } as Listing;

export function isHostFiles(listing: Listing): boolean {
  return "isHostFiles" in listing;
}

/**
 * Refuses the commands above a role, and the `oneShot` ones. A command whose role is not in the list is refused to all.
 */
export function refusalFor(role: string, roles: readonly string[] = DEFAULT_ROLES): NonNullable<Grammar["refusal"]> {
  const allowed = roles.slice(0, roles.indexOf(role) + 1);
  return (listing) => {
    if (isHostFiles(listing)) return "is not open to remote operators";
    return listing.role === undefined || allowed.includes(listing.role)
      ? refuseOneShot(listing)
      : `needs the role ${listing.role}`;
  };
}

export const refuseOneShot: NonNullable<Grammar["refusal"]> = ({ oneShot }) =>
  oneShot ? "works only from the system's command line" : undefined;
