import { quote } from "../../support/text/sanitise.js";
import { checkAccount, checkAuth, checkKeys, checkRoles, defaultRole, findAccount, grantIn } from "./accounts.js";
import type { Origin } from "./connection.js";
import type { Faults } from "./faults.js";
import type { Account, Auth, Grant, LoginGrant, Token } from "./options.js";
import { verify } from "./passwords.js";
import { fingerprint, type PublicKey, parsePublicKeys } from "./public-keys.js";
import { Throttle } from "./throttle.js";
import { hashToken, isLive, labelOf, tokensOf } from "./tokens.js";

export interface Identity {
  readonly name: string;
  readonly role: string;
  /** What `enable` gives. Undefined if it gives nothing. */
  readonly enableRole: string | undefined;
  /** Whether there is a password for `enable` to ask for. */
  readonly hasPassword: boolean;
  /** The fingerprint of the key that they logged in with. */
  readonly key?: string | undefined;
  /** The label of the token that they logged in with. */
  readonly token?: string | undefined;
  /** Where to see whether it still holds. Undefined if there is nowhere to look. */
  readonly source?: Source | undefined;
}

export interface Source {
  /** The same for all who are found by the same look. */
  readonly id: unknown;
  /** The account or the grant as it is now. It rejects if that cannot be told. */
  lookUp(): Promise<Account | undefined>;
  /** Who that makes them. Undefined if it no longer has the password, key or token that they came in with. */
  identify(found: Account): Identity | undefined;
}

export const MOST_FAILURES = 3;

/** Decides who someone is. Whatever goes wrong in doing so refuses them, and is reported. */
export class Access {
  private readonly throttle = new Throttle();

  constructor(
    private readonly auth: Auth | undefined,
    private readonly roles: readonly string[],
    private readonly faults: Faults,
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
      if (typeof auth === "function")
        return this.byAnswer(name, await auth({ user: name, password, channel, address }));
      // A doubtful account is refused after the same work as any other.
      const account = await this.account(name).catch(this.refuse);
      if (!(await verify(password, account?.password)) || !account) return undefined;
      // A function that hashes the password anew for each call does not mean that it has changed.
      const isSteady = (await this.account(name))?.password === account.password;
      const hash = account.password;
      return this.byAccount(name, account, (now) => (isSteady ? now.password === hash : now.password !== undefined));
    };
    return this.throttle.attempt(address, signal, () => check().catch(this.refuse));
  }

  /** Who holds this public key, and its line. The caller must still have them prove that they hold it. */
  byKey(name: string, bytes: Buffer): Promise<{ identity: Identity; line: string } | undefined> {
    const keyIn = (account: Account): PublicKey | undefined =>
      account.keys?.flatMap(parsePublicKeys).find((known) => known.bytes.equals(bytes));
    return this.account(name)
      .then((account) => {
        const key = account && keyIn(account);
        const identity =
          key && this.byAccount(name, account, (now) => keyIn(now) !== undefined, { key: fingerprint(key) });
        return identity && { identity, line: key.line };
      })
      .catch(this.refuse);
  }

  byToken(name: string, text: string): Promise<Identity | undefined> {
    const hash = hashToken(text);
    const tokenIn = (account: Account): Token | undefined =>
      tokensOf(account).find((one) => one.hash === hash && isLive(one));
    return this.account(name)
      .then((account) => {
        const token = account && tokenIn(account);
        return token && this.byAccount(name, account, (now) => tokenIn(now) !== undefined, { token: labelOf(token) });
      })
      .catch(this.refuse);
  }

  /** Has a login that is known to be wrong wait its turn, and count against its address. */
  countFailure({ address, signal }: Origin): Promise<undefined> {
    return this.throttle.attempt<never>(address, signal, async () => undefined);
  }

  /** Whom the service's own sign-on names. `ask` may throw, or answer with nobody. */
  async bySignOn(ask: () => unknown): Promise<Identity | undefined> {
    try {
      const answer = (await ask()) as { name?: unknown } | undefined;
      if (!answer) return undefined;
      if (typeof answer.name === "string" && answer.name) return this.byAnswer(answer.name, answer, false);
      throw new TypeError("web.identify must return { name, role }, or undefined for someone whom it does not know");
    } catch (error) {
      return this.refuse(error);
    }
  }

  private byAnswer(name: string, answer: unknown, hasPassword = true): Identity | undefined {
    const grant: LoginGrant | undefined = grantIn(name, answer);
    const lookUp = async (): Promise<Grant | undefined> => {
      const now = grantIn(name, await grant?.recheck?.());
      if (now) checkRoles(name, now, this.roles);
      return now;
    };
    const identify = (found: Grant): Identity => ({ ...this.identify(name, found, hasPassword), source });
    const source = typeof grant?.recheck === "function" ? { id: lookUp, lookUp, identify } : undefined;
    return grant && identify(grant);
  }

  /** `stillAdmits` says whether a later state of the account has the password, key or token that was used. */
  private byAccount(
    name: string,
    account: Account,
    stillAdmits: (now: Account) => boolean,
    proof?: Pick<Identity, "key" | "token">,
  ): Identity | undefined {
    const source: Source = {
      id: name,
      lookUp: () => this.account(name),
      identify: (now) =>
        stillAdmits(now) ? { ...this.identify(name, now, now.password !== undefined), ...proof, source } : undefined,
    };
    return source.identify(account);
  }

  private async account(name: string): Promise<Account | undefined> {
    if (typeof this.auth !== "object") return undefined;
    const account = await findAccount(this.auth.users, name);
    if (!account) return undefined;
    checkAccount(name, account, this.roles);
    checkKeys(`the user ${quote(name)}`, account);
    return account;
  }

  private identify(name: string, grant: Grant, hasPassword: boolean): Identity {
    checkRoles(name, grant, this.roles);
    const { role = defaultRole(this.roles) } = grant;
    const isTop = role === this.roles.at(-1);
    return { name, role, enableRole: isTop ? role : hasPassword ? grant.enableRole : undefined, hasPassword };
  }

  private readonly refuse = (error: unknown): undefined => {
    this.faults.report(error, { what: "a login was refused because of an error" });
    return undefined;
  };
}
