import { userInfo } from "node:os";

/** The name of the account that this process runs as. */
export function ownerName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run under an id that has no name.
    return `uid ${process.getuid?.()}`;
  }
}
