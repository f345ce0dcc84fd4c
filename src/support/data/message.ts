/** What was thrown, in words. */
export function messageOf(error: unknown): string {
  // Some libraries reject with a plain object, or with an error of another realm.
  const { message, name } = Object(error);
  return typeof message === "string" ? message || String(name ?? "Error") : String(error);
}
