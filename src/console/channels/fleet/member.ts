// What a member does with a link that another has made to it. The link carries the socket's frames.

import { errorData } from "../../../core/run/report.js";
import { CommandError, UsageError } from "../../../core/tree/errors.js";
import { Activity, outsideActivities } from "../../../support/process/activity.js";
import { quote } from "../../../support/text/sanitise.js";
import type { Identity } from "../../daemon/access.js";
import { runRequest } from "../../daemon/batch.js";
import type { Connection, Origin } from "../../daemon/connection.js";
import type { Hub } from "../../daemon/hub.js";
import { beginBatch, beginShell, type OnFrame, type Peer } from "../framed-session.js";
import { contentOf, frameReader, writeFrame } from "../frames.js";
import type { Link } from "./link.js";
import type { Hello } from "./requests.js";
import { ResultSender } from "./results.js";

const GONE = new Error("the link has closed");

export function serveLink(hub: Hub, name: string, link: Link): void {
  const activity = outsideActivities(
    () => new Activity((error) => hub.faults.report(error, { what: "uncaught error on a fleet connection" })),
  );
  let onFrame: OnFrame = (_hello, payload) => {
    onFrame = () => {};
    const hello = contentOf<Hello>(payload);
    const origin = { ...takeOn(hub, link, hello.through, activity), place: name };
    onFrame = begin({ hub, output: link, origin, identity: identify(hub, hello), finish }, hello);
  };
  const finish = (exitCode: number): void => {
    writeFrame(link, "exit", exitCode);
    link.end();
  };
  const read = frameReader((kind, payload) => onFrame(kind, payload));
  link.onData = (bytes) =>
    void activity.enter(() => {
      try {
        read(bytes);
      } catch (error) {
        link.onData = () => undefined;
        writeFrame(link, "error", errorData(error));
        finish(1);
      }
    });
}

function takeOn(hub: Hub, link: Link, address: string, activity: Activity): Origin {
  const gone = new AbortController();
  const connection: Connection = {
    channel: "fleet",
    address,
    since: Date.now(),
    activity,
    sessions: 0,
    isOpen: () => link.writable,
    revoke: () => void (connection.sessions || link.end()),
  };
  hub.connections.add(connection);
  link.on("close", () => {
    hub.connections.delete(connection);
    if (connection.sessions) gone.abort(GONE);
  });
  return { channel: "fleet", address, signal: gone.signal, connection };
}

/** The asker's word counts for who the operator is and which role they have. What that role may do is decided here. */
function identify({ roles }: Hub, { user: { name, role } }: Hello): Identity {
  return { name, role, enableRole: role === roles.at(-1) ? role : undefined, hasPassword: false };
}

function begin(peer: Peer, hello: Hello): OnFrame {
  const { hub, origin, identity, output } = peer;
  if (!hub.roles.includes(identity.role)) {
    hub.recordFailedLogin(identity.name, origin);
    throw new CommandError(`there is no role ${quote(identity.role)} on this member`, { code: "access-denied" });
  }
  const refusal = hub.refusal(origin, identity.name);
  if (refusal) throw new CommandError(refusal, { code: "busy" });
  if (hello.want === "shell") return beginShell(peer, { ...hello, isRelayed: true });
  if (hello.want !== "run")
    throw new CommandError("this member's release does not know such a request", { code: "unknown-request" });

  return beginBatch(peer, async (operator, { stdin, send, ask }) => {
    const results = new ResultSender(operator, output, send);
    const ends = { stdin, send, results, ask: hello.canAsk ? ask : undefined, isQuiet: true };
    const outcome = await runRequest(operator, hello.request, ends);
    // Entering a context does nothing in a session that now ends, and must not count as a success.
    if (operator.levels.length) {
      const message = "incomplete command: that only enters a context. Add one of its commands";
      writeFrame(output, "error", errorData(new UsageError(message, { code: "missing-command" })));
      return 2;
    }
    const { code, error } = await results.finish(outcome);
    if (code && error !== undefined) writeFrame(output, "error", errorData(error));
    return code;
  });
}
