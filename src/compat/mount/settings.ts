import type { Plugin } from "../../core/tree/plugin.js";

/** What the native form of an adapted program takes besides its commands. */
export interface ProgramSettings {
  /** The default is the adapted program's own name, or else its script's. */
  readonly name?: string;
  readonly version?: string;
  readonly banner?: string;
  readonly plugins?: readonly Plugin[];
}
