import { Activity } from "../../support/process/activity.js";
import { CommandError } from "../tree/errors.js";
import { strayMessage } from "./report.js";

/** Hears of a stray failure. `hasStopped` says that it has become the error of its command, which was still running. */
export type OnStray = (error: unknown, hasStopped: boolean) => void;

/**
 * Runs a command in a process that is not its own. An error that its code leaves uncaught, then or later, does not end
 * the process. It stops the command, as it would have in a one-shot run.
 */
export function containStrays<T>(controller: AbortController, onStray: OnStray, work: () => Promise<T>): Promise<T> {
  const activity: Activity = new Activity((error) => {
    const stops = activity.isRunning && !controller.signal.aborted;
    if (stops) controller.abort(new CommandError(strayMessage(error), { code: "uncaught", cause: error }));
    onStray(error, stops);
  });
  // A signal's listeners run as part of whoever aborts it, which may be the host or another operator.
  const abortNow = controller.abort.bind(controller);
  const abort = (reason: unknown): void => activity.enter(() => abortNow(reason));
  controller.abort = abort;
  return activity.run(work);
}
