import type * as Ssh from "ssh2";
import { importPeer } from "../../core/run/peer.js";
import { CommandError } from "../../core/tree/errors.js";
import { isBundled } from "../../support/bundle/packed.js";

/** From ESM, only the default import has these. */
export type Library = Pick<typeof Ssh, "Server" | "utils">;

/**
 * The name is a variable so that bundlers do not follow it. They stop at ssh2's native addons, and would do so for every
 * daemon that has ssh2 installed, with SSH or without.
 */
export async function loadLibrary(name = "ssh2"): Promise<Library> {
  try {
    return (await importPeer(name, "SSH", () => import(name))).default;
  } catch (cause) {
    // A single executable takes every name for that of a built-in module.
    const isMissing = ["missing-peer", "ERR_UNKNOWN_BUILTIN_MODULE"].includes((cause as CommandError).code);
    if (!isMissing || !isBundled()) throw cause;
    throw new CommandError(
      "SSH needs the package ssh2, which is not in this bundle. Install it, and bundle with: bosun pack <entry>. " +
        "Or give your bundler the condition bosun-ssh, and make *.node external",
      { code: "missing-peer", cause },
    );
  }
}
