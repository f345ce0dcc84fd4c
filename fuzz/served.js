import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { serve } from "bosun/daemon";
import { target } from "./program.js";
import { dial } from "./wire.js";

/**
 * The target, served in this process until `defer` runs. `runs` and `audit` hold what happened since `reset()`.
 * `settled()` resolves when every session has ended and a new one is answered.
 */
export async function serveTarget(defer, commands) {
  const folder = mkdtempSync(join(tmpdir(), "bosun-fuzz-"));
  defer(() => rmSync(folder, { recursive: true, force: true }));
  const socket = join(folder, "socket");
  const [runs, audit] = [[], []];
  const sessions = new Set();
  let onLogout = () => {};
  const server = await serve(
    target((path, values) => runs.push({ path, values }), commands),
    {
      socket,
      telnet: { port: 0 },
      web: { port: 0 },
      // Every login succeeds, as a viewer: after a few failures, each would wait for seconds.
      auth: () => ({ role: "viewer" }),
      limits: { graceTime: 0 },
      audit(entry) {
        audit.push(entry);
        if (entry.event === "login") sessions.add(entry.session);
        if (entry.event === "logout" && sessions.delete(entry.session)) onLogout();
      },
    },
  );
  defer(() => server.close());
  return {
    socket,
    port: server.ports.telnet,
    webPort: server.ports.web,
    runs,
    audit,
    reset() {
      runs.length = audit.length = 0;
      sessions.clear();
    },
    async settled() {
      const witness = dial(socket);
      witness.stream.end("echo still here\n");
      assert.match(await witness.closed, /still here/);
      while (sessions.size) await new Promise((resolve) => (onLogout = resolve));
    },
  };
}
