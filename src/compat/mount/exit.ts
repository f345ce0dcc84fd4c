import { syncBuiltinESMExports } from "node:module";
import { outsideActivities } from "../../support/process/activity.js";
import { FATAL_EVENTS, interceptEvents } from "../../support/process/events.js";
import { currentGuest, forgetGuests, type Guest } from "./guest.js";
import { listenersOf, noteOwners } from "./listeners.js";

/** Thrown in place of an exit, so that the code after the call does not run. */
class Exit extends Error {}

let isExitWrapped = false;

/** Makes a guest's exit end only its run. For all other code, the process exits as it did before. */
export function guardExit(): void {
  if (!isExitWrapped) wrapExit();
  isExitWrapped = true;
  // What stands for an exit is no stray failure of its command.
  interceptEvents(interceptExit, "first");
}

function wrapExit(): void {
  noteOwners(process);
  const { exit } = process;
  process.exit = (...given) => {
    const guest = currentGuest();
    return guest ? leave(guest, given[0] ?? process.exitCode) : exit.apply(process, given);
  };
  if (typeof Reflect.get(process, "_exiting") === "boolean") return;
  // Without that private flag, Node's own exit cannot be undone. Its named import can at least be made the wrapped one.
  syncBuiltinESMExports();
  outsideActivities(() =>
    process.emitWarning(
      `on Node ${process.versions.node}, a mounted program that saved process.exit in a variable can end this process. ` +
        "Have it call process.exit() itself",
      { code: "BOSUN_UNGUARDED_EXIT" },
    ),
  );
}

function interceptExit(event: unknown, detail: unknown, pass: () => boolean): boolean {
  if (FATAL_EVENTS.includes(event)) return survive(event, detail, () => tellGuest(event as string, detail) || pass());
  const guest = currentGuest();
  if (event !== "exit" || !guest) return pass();
  // Node's own exit, which the program imported by name before it was wrapped. It has set these two by now.
  Reflect.set(process, "_exiting", false);
  process.exitCode = undefined;
  return leave(guest, detail);
}

/** A program that listens for its own uncaught errors gets them, as it would in a process of its own. */
function tellGuest(event: string, error: unknown): boolean {
  const guest = currentGuest();
  const listeners = guest ? listenersOf(process, event, guest) : [];
  for (const listener of listeners) Reflect.apply(listener, process, [error]);
  return listeners.length > 0;
}

function leave(guest: Guest, code: unknown): never {
  guardExit();
  guest.hasExited = true;
  // The system keeps one byte, so -1 is 255.
  guest.exit(Number(code ?? 0) & 255);
  throw new Exit("process.exit() ended the command");
}

/** Whether the process outlives an error that nothing caught. `report` gives it to the listeners. */
function survive(event: unknown, error: unknown, report: () => boolean): boolean {
  // After a real exit, no code would have been left to fail.
  if (error instanceof Exit || currentGuest()?.hasExited) return true;
  try {
    const isHandled = report();
    // Node now ends the process, and that exit is no guest's.
    if (!isHandled && event === "uncaughtException") forgetGuests();
    return isHandled;
  } catch (thrown) {
    if (thrown instanceof Exit) return true;
    throw thrown;
  }
}
