import type { Session } from "../../core/tree/session.js";
import type { SettingsOptions } from "./options.js";

/** What the plugin holds from the start, for the code that it loads on first use. */
export interface PluginState {
  readonly options: SettingsOptions & { readonly timeout: number };
  /** Undefined until a program lists the plugin, unless the options give one. */
  name: string | undefined;
  readonly defaults: object;
  /** Those with an operator at the prompt. */
  readonly sessions: Set<Session>;
  readonly listeners: Set<(next: unknown, previous: unknown) => unknown>;
  /** Replaces `values`. */
  publish(values: object): void;
}
