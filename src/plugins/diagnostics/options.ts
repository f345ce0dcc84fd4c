/** The options of `diagnostics()`, which decide what the `diag` commands record and who may run them. */
export interface DiagnosticsOptions {
  /** Adds `diag eval`, whose code sees these objects by name. Without this there is no such command. */
  readonly eval?: Readonly<Record<string, unknown>>;
  /** The shortest block of the event loop that is recorded, in milliseconds. The default is 100; `false` records none. */
  readonly stalls?: number | false;
  /** Where heap snapshots are written. The default is the system's temporary folder. */
  readonly snapshotFolder?: string;
  /** With `mcp()`, offers the commands that only look, and end by themselves, as tools. */
  readonly mcp?: boolean;
  /** The server's roles, lowest first, if they are not viewer, operator, admin. */
  readonly roles?: readonly string[];
}
