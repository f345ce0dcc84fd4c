// What the page and the server say over the WebSocket. A binary message is keys one way, and the screen's output the
// other. A text message is one of these, as JSON.

export type FromPage =
  | { readonly kind: "resize"; readonly columns: number; readonly rows: number }
  /** The page has dealt with messages of this total length. */
  | { readonly kind: "taken"; readonly length: number };

export type FromServer =
  /** More of a file, as Base64. */
  | { readonly kind: "file-data"; readonly data: string }
  | { readonly kind: "file-end"; readonly name: string }
  /** A script cannot see a WebSocket's own pings. */
  | { readonly kind: "alive" };

/** How often the server shows that it is there. A proxy closes what stays silent, nginx after a minute. */
export const HEARTBEAT_MS = 20_000;

/**
 * How much may be sent that the page has not taken. A browser accepts all that comes, however slowly it draws, and
 * Ctrl-C shows only once it has drawn what came before.
 */
export const WINDOW = 64 * 1024;
/** A longer paste is sent in parts. */
export const LARGEST_MESSAGE = 64 * 1024;
/** The status with which the server closes when a session has ended. Any other means that it was cut off. */
export const ENDED = 1000;
