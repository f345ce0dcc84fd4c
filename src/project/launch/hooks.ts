import type { Hook, LaunchEvent } from "./options.js";

/**
 * Loads hooks with `load` until one works, and says whether one did. Failures are reported only if none does, since
 * a list names alternatives of which a project installs one.
 */
export function registerHook(
  hooks: Hook | readonly Hook[],
  load: (name: string) => unknown,
  onEvent: (event: Extract<LaunchEvent, { module: unknown } | { error: unknown }>) => void,
): boolean {
  const failures: { name: string; error: unknown }[] = [];
  for (const hook of [hooks].flat()) {
    const { module: name, register } = typeof hook === "string" ? { module: hook, register: undefined } : hook;
    let module: unknown;
    try {
      module = load(name);
      register?.(module);
    } catch (error) {
      failures.push({ name, error });
      continue;
    }
    onEvent({ type: "loader:success", name, module });
    return true;
  }
  for (const failure of failures) onEvent({ type: "loader:failure", ...failure });
  return false;
}
