/** Whether a value is a plain object, from this realm or another. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Whether a value is the prototype of a class, where a change would reach every instance. */
export function isPrototype(value: unknown): boolean {
  return Object(value) === value && (value as object).constructor?.prototype === value;
}
