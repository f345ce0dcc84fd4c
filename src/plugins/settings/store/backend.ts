/** Where the settings are kept, as one text. Each method rejects with a message for the operator. */
export interface Backend {
  /** For messages. It holds no password. */
  readonly name: string;
  /** Whether it can lose commits that it has taken, as Redis can in a restart or a failover. */
  readonly mayForget: boolean;
  /** This process, as the owner of an unconfirmed commit. */
  readonly self: string;
  /** Undefined if nothing is stored. */
  read(): Promise<Buffer | undefined>;
  /** Stores `next` in one step, provided that the store still holds `expected`. */
  swap(expected: Buffer | undefined, next: Buffer): Promise<boolean>;
  /** Calls `onChange` whenever the text may have changed. It keeps no process alive. */
  watch(onChange: () => void): void;
  isRunning(owner: string): Promise<boolean>;
  close(): void;
}

export const MOST_BYTES = 16 * 1024 * 1024;
export const TOO_LARGE = "larger than 16 MiB, the limit for settings";
