export type TaskErrorCode =
  | "unknown-task"
  | "unknown-generator"
  | "bad-generator"
  | "cycle"
  | "never-finished"
  | "child-failed"
  | "no-match"
  | "conflict"
  | "write-failed"
  | "bad-data";

const BRAND = Symbol.for("bosun.tasks.error.1");

/** A failure that the task runner itself finds. What a task throws is passed on as it is. */
export class TaskError extends Error {
  override name = "TaskError";
  readonly code: TaskErrorCode;

  constructor(code: TaskErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
    Object.defineProperty(this, BRAND, { value: true });
  }
}

/** As `instanceof`, but it also knows the errors of another copy of this package, which has a class of its own. */
export function isTaskError(error: unknown): error is TaskError {
  return BRAND in Object(error);
}

/** `names` lead from a task back to itself. */
export function cycleError(names: readonly string[]): TaskError {
  const shown = names.length > 21 ? [...names.slice(0, 10), `(${names.length - 20} more)`, ...names.slice(-10)] : names;
  return new TaskError("cycle", `tasks need each other in a circle: ${shown.join(" -> ")}`);
}
