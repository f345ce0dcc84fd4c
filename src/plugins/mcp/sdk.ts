import { importPeer } from "../../core/run/peer.js";
import { CommandError } from "../../core/tree/errors.js";
import type { Sdk } from "./protocol.js";
import { loadSdk1 } from "./sdk-1.js";
import { loadSdk2 } from "./sdk-2.js";

/** Version 2 of the SDK, or else version 1. If neither is installed, the error says how to install version 2. */
export function loadSdk(): Promise<Sdk> {
  return importPeer("@modelcontextprotocol/server", "mcp", loadSdk2).catch((missing) => {
    if (!isMissing(missing)) throw missing;
    return importPeer("@modelcontextprotocol/sdk", "mcp", loadSdk1).catch((error) => {
      throw isMissing(error) ? missing : error;
    });
  });
}

function isMissing(error: unknown): boolean {
  return error instanceof CommandError && error.code === "missing-peer";
}
