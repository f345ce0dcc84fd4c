import type { Operator } from "./operator.js";

/** Ends a session that has waited too long for its operator. Returns a function that stops the watch. */
export function watchIdleTime(operator: Operator): () => void {
  const { idleTime } = operator.hub.limits;
  let timer: NodeJS.Timeout | undefined;
  const check = (): void => {
    const since = waitingSince(operator);
    const quiet = since === undefined ? 0 : Date.now() - since;
    if (quiet >= idleTime) operator.end(`closed after ${idleTime / 1000}s without input`);
    else timer = setTimeout(check, idleTime - quiet).unref();
  };
  // A forwarded run or a script on the socket stands for a local process, and a pipe may hold that up for any time.
  if (idleTime && (operator.terminal || operator.origin.channel !== "socket"))
    timer = setTimeout(check, idleTime).unref();
  return () => clearTimeout(timer);
}

/** A command that is working is not idle. One that waits for an answer, at the pager or for its reader, is. */
function waitingSince({ terminal, running, activeAt, behindSince }: Operator): number | undefined {
  if (!terminal) return behindSince ?? (running ? undefined : activeAt);
  if (terminal.listening) return Math.max(activeAt, terminal.activeAt);
  return terminal.wire.drained() && Math.max(terminal.wire.behindSince ?? 0, terminal.activeAt);
}
