import type { Account, Auth, Channel, Grant } from "./options.js";
import { isHash, verify } from "./passwords.js";
import { parsePublicKeys } from "./public-keys.js";
import { Throttle } from "./throttle.js";

/** The other end of a connection. */
export interface Origin {
  readonly channel: Channel;
  readonly address: string;
  /** Aborts when the connection has gone. */
  readonly signal: AbortSignal;
}

export interface Identity {
  readonly name: string;
  readonly role: string;
  /** What `enable` gives. Undefined if it gives nothing. */
  readonly enableRole: string | undefined;
  /** Whether there is a password for `enable` to ask for. */
  readonly hasPassword: boolean;
}

export const MOST_FAILURES = 3;

/** Decides who someone is. Whatever goes wrong in doing so refuses them, and is told to `warn`. */
export class Access {
  private readonly throttle = new Throttle();

  constructor(
    private readonly auth: Auth | undefined,
    private readonly roles: readonly string[],
    private readonly warn: (message: string) => void,
  ) {
    checkAuth(auth, roles);
  }

  get isOpen(): boolean {
    return this.auth === "none";
  }

  /** For someone who need not log in. */
  trusted(name: string): Identity {
    const role = this.roles.at(-1) as string;
    return { name, role, enableRole: role, hasPassword: false };
  }

  byPassword(name: string, password: string, { channel, address, signal }: Origin): Promise<Identity | undefined> {
    const check = async (): Promise<Identity | undefined> => {
      const { auth } = this;
      if (typeof auth === "function") {
        const grant = await auth({ user: name, password, channel, address });
        if (grant instanceof Error) throw grant;
        return grant === true || (grant && typeof grant === "object")
          ? this.identify(name, grant === true ? {} : grant, true)
          : undefined;
      }
      const account = await this.account(name);
      return (await verify(password, account?.password)) && account ? this.identify(name, account, true) : undefined;
    };
    return this.throttle.attempt(address, signal, () => check().catch(this.refuse));
  }

  /** Who holds this public key, and its line. The caller must still have them prove that they hold it. */
  byKey(name: string, bytes: Buffer): Promise<{ identity: Identity; line: string } | undefined> {
    return this.account(name)
      .then((account) => {
        const key = account?.keys?.flatMap(parsePublicKeys).find((known) => known.bytes.equals(bytes));
        return (
          account && key && { identity: this.identify(name, account, account.password !== undefined), line: key.line }
        );
      })
      .catch(this.refuse);
  }

  private async account(name: string): Promise<Account | undefined> {
    if (typeof this.auth !== "object") return undefined;
    const { users } = this.auth;
    const account = await findAccount(users, name);
    // Accounts that are written out were checked at the start.
    if (account && typeof users === "function") checkAccount(name, account, this.roles);
    return account;
  }

  private identify(name: string, grant: Grant, hasPassword: boolean): Identity {
    checkRoles(name, grant, this.roles);
    const { role = defaultRole(this.roles) } = grant;
    const isTop = role === this.roles.at(-1);
    return { name, role, enableRole: isTop ? role : hasPassword ? grant.enableRole : undefined, hasPassword };
  }

  private readonly refuse = (error: unknown): undefined => {
    this.warn(`a login was refused because of an error: ${error instanceof Error ? error.message : error}`);
    return undefined;
  };
}

export function defaultRole(roles: readonly string[]): string {
  return roles.includes("operator") ? "operator" : (roles[0] as string);
}

export async function findAccount(
  users: Extract<Auth, { users: unknown }>["users"],
  name: string,
): Promise<Account | undefined> {
  return typeof users === "function" ? users(name) : Object.hasOwn(users, name) ? users[name] : undefined;
}

/** Throws at a mistake in `auth` that can be seen before anyone logs in. */
export function checkAuth(auth: Auth | undefined, roles: readonly string[]): void {
  if (auth === undefined || auth === "none" || typeof auth === "function") return;
  if (!auth?.users) throw new TypeError('auth must be { users }, a function or "none"');
  if (typeof auth.users === "function") return;
  for (const [name, account] of Object.entries(auth.users)) checkAccount(name, account, roles);
}

/** Throws if an account could not be used to log in. */
export function checkAccount(name: string, account: Account, roles: readonly string[]): void {
  if (account.password !== undefined && !isHash(account.password)) {
    throw new TypeError(`the password of the user "${name}" is not a hash. Use await hashPassword("…")`);
  }
  if (account.keys && !Array.isArray(account.keys))
    throw new TypeError(`the keys of the user "${name}" are not a list`);
  for (const text of account.keys ?? []) parsePublicKeys(text);
  checkRoles(name, account, roles);
}

function checkRoles(name: string, { role, enableRole }: Grant, roles: readonly string[]): void {
  const unknown = [role, enableRole].find((each) => each !== undefined && !roles.includes(each));
  if (unknown !== undefined)
    throw new TypeError(`the user "${name}" has the role "${unknown}", which is not one of ${roles.join(", ")}`);
}
