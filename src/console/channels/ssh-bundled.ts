import { importPeer } from "../../core/run/peer.js";
import type { Library } from "./ssh-library.js";

/** Under the condition "bosun-ssh", "imports" in package.json puts this in place of ssh-library.ts. */
export async function loadLibrary(): Promise<Library> {
  return (await importPeer("ssh2", "SSH", () => import("ssh2"))).default;
}
