/** How a command appears as a tool. A client may use the hints to decide what needs the user's consent. */
export interface McpTool {
  /** The default is the command's path, joined by `_`: `route_add`. */
  readonly name?: string;
  /** It changes nothing. */
  readonly readOnly?: boolean;
  /** It may delete or overwrite. This is assumed of a tool that is not read-only. */
  readonly destructive?: boolean;
  /** A second call with the same values changes nothing more. */
  readonly idempotent?: boolean;
  /** It deals with things outside the program's own domain, as a web search does. */
  readonly openWorld?: boolean;
}

declare module "../../core/tree/spec.js" {
  interface Listing {
    /** Serves this command as an MCP tool. `false` on a group or a lazy child keeps out all below it, unloaded. */
    readonly mcp?: boolean | McpTool;
  }
}

/** The options of `mcp()`. They hold for the whole server; a command's own `mcp` setting describes one tool. */
export interface McpOptions {
  /**
   * Fixes the client's role on stdio, where it is otherwise the lowest or the one that `mcp --role` names. On the web,
   * it is the highest role whose tools any user gets.
   */
  readonly role?: string;
  /** Lowest first. The default is viewer, operator, admin. On the web the server's own count. */
  readonly roles?: readonly string[];
  /** What a model should know of the tools as a whole. The default is the program's summary and description. */
  readonly instructions?: string;
  /** The most bytes that a call may return, and the most that are kept of what it prints. The default is 1 MiB. */
  readonly maxOutput?: number;
}
