/** A session, as its place needs it. */
interface Holder {
  readonly identity: { readonly name: string };
  readonly running: unknown;
  end(reason: string): void;
}

/**
 * The places for telnet and SSH sessions. One user may take them all while nobody else wants one. After that, whoever
 * has the most gives one up to anyone who has at least two fewer, so each user can always get an equal share.
 */
export class Places {
  private readonly byUser = new Map<string, Set<Holder>>();
  private taken = 0;

  constructor(private readonly size: number) {}

  /** Whether someone who has no session yet would get one. */
  mayHaveRoom(): boolean {
    return this.taken < this.size || this.taken > this.byUser.size;
  }

  /** Whether this user can have one more, if need be by ending another's. */
  makeRoom(user: string): boolean {
    if (this.taken < this.size) return true;
    const most = [...this.byUser.values()].reduce((a, b) => (b.size > a.size ? b : a), new Set());
    if (most.size < (this.byUser.get(user)?.size ?? 0) + 2) return false;
    const holders = [...most];
    const leaver = holders.findLast(({ running }) => !running) ?? (holders.at(-1) as Holder);
    this.free(leaver);
    leaver.end("this session has made way for another user's: all were taken, and you had the most");
    return true;
  }

  take(holder: Holder): void {
    const { name } = holder.identity;
    this.byUser.set(name, (this.byUser.get(name) ?? new Set<Holder>()).add(holder));
    this.taken++;
  }

  free(holder: Holder): void {
    const { name } = holder.identity;
    const own = this.byUser.get(name);
    if (own?.delete(holder)) this.taken--;
    if (!own?.size) this.byUser.delete(name);
  }
}
