import type { Flow, Step } from "./types.js";

/** Steps that run one after another. */
export function series(...steps: Step[]): Flow {
  return { kind: "series", steps };
}

/** Steps that run at the same time. */
export function parallel(...steps: Step[]): Flow {
  return { kind: "parallel", steps };
}

export function isFlow(value: unknown): value is Flow {
  const { kind, steps } = Object(value);
  return (kind === "series" || kind === "parallel") && Array.isArray(steps);
}

/** Runs each step in the manner of `kind`, and resolves to their values. */
export async function runFlow<S, T>(
  kind: Flow["kind"],
  steps: readonly S[],
  run: (step: S) => Promise<T>,
): Promise<T[]> {
  if (kind === "parallel") return Promise.all(steps.map(run));
  const values: T[] = [];
  for (const step of steps) values.push(await run(step));
  return values;
}

/** Every name in a step, however deep. */
export function namesIn(step: Step | undefined): string[] {
  if (typeof step === "string") return [step];
  return isFlow(step) ? step.steps.flatMap(namesIn) : Array.isArray(step) ? step.flatMap(namesIn) : [];
}
