import { CommandError } from "../../core/tree/errors.js";

/** Refuses a command on the runtimes where it would fail or, worse, report that there is nothing to see. */
export function refuseOn(...runtimes: ("Bun" | "Deno")[]): void {
  const runtime = runtimes.find((name) => process.versions[name.toLowerCase()]);
  if (runtime)
    throw new CommandError(`${runtime} cannot measure this. Run the service on Node to see it`, { code: "needs-node" });
}
