import type { Context } from "../../core/tree/context.js";
import { CommandError } from "../../core/tree/errors.js";
import { ownerName } from "../../support/process/owner.js";
import { type Audit, type AuditFields, openAudit } from "../daemon/audit.js";
import { Faults } from "../daemon/faults.js";
import type { Account, DaemonOptions } from "../daemon/options.js";
import { fingerprint, parsePublicKeys } from "../daemon/public-keys.js";
import { homeOf } from "./home.js";
import { changeUsers } from "./users-file.js";

/**
 * Changes one user in the users file, and records that. A log that cannot be written never keeps a user from being
 * removed.
 */
export async function auditedChange(
  ctx: Context,
  options: DaemonOptions,
  name: string,
  change: (users: Map<string, Account>) => void,
  ofToken?: Pick<AuditFields, "event" | "token">,
): Promise<void> {
  const home = homeOf(ctx, options);
  let fields!: AuditFields;
  await changeUsers(home.users, (users) => {
    const before = users.get(name);
    change(users);
    const after = users.get(name);
    const { role, enableRole, keys } = (after ?? before) as Account;
    fields = {
      event: !after ? "user-removed" : before ? "user-replaced" : "user-added",
      user: ownerName(),
      channel: "socket",
      address: "local",
      account: { name, role, enableRole, keys: fingerprintsOf(keys) },
      ...ofToken,
    };
  });

  const faults = new Faults(ctx.program.name, options.onError);
  let audit: Audit | undefined;
  try {
    audit = openAudit(options.audit ?? home.audit, faults);
  } catch (error) {
    faults.report(error, { what: "cannot write the audit log" });
  }
  const isRecorded = await audit?.record(fields);
  await audit?.close();
  if (isRecorded || !options.auditRequired) return;
  throw new CommandError("the change was made, but the audit log does not have it", { code: "audit-failed" });
}

function fingerprintsOf(keys: Account["keys"]): string[] {
  try {
    return (keys ?? []).flatMap(parsePublicKeys).map(fingerprint);
  } catch {
    // An account with a broken key must still be removable.
    return [];
  }
}
