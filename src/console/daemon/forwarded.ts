/** A one-shot run that its process hands to the daemon. */
export interface ForwardedRun {
  readonly argv: readonly string[];
  readonly cwd: string;
  /** Null for a variable that the caller does not have. */
  readonly env: Readonly<Record<string, string | null>>;
  readonly stdout: Screen;
  readonly stderr: Screen;
  readonly canAsk: boolean;
}

export interface Screen {
  readonly isTTY?: boolean | undefined;
  readonly columns?: number | undefined;
  readonly rows?: number | undefined;
}

/** Only these fields of a stream, or of what a client says of one. */
export function screenOf({ isTTY, columns, rows }: Screen): Screen {
  return { isTTY, columns, rows };
}
