import { quote } from "../../support/text/sanitise.js";
import { cycleError, TaskError } from "./errors.js";
import { isFlow } from "./flow.js";
import { findGenerator, knownGenerators, settle } from "./generators.js";
import type { Registry, Task } from "./registry.js";
import { splitTarget } from "./targets.js";
import type { Flow, Step, TaskFunction } from "./types.js";

/** A task within one build. */
export interface PlannedTask {
  readonly kind: "task";
  readonly task: Task;
  needs?: Plan;
}

export type Plan = PlannedTask | { readonly kind: Flow["kind"]; readonly steps: readonly Plan[] };

/** Looks up every name that a step leads to, so that a wrong name or a circle is found before anything runs. */
export async function plan(registry: Registry, step: Step): Promise<Plan> {
  const allPlanned = new Map<Task | TaskFunction, PlannedTask>();
  const planOnce = (key: Task | TaskFunction, task: Task): PlannedTask => {
    if (!allPlanned.has(key)) allPlanned.set(key, { kind: "task", task });
    return allPlanned.get(key) as PlannedTask;
  };

  const resolve = async (one: Step, owner: Registry, user?: Task): Promise<Plan> => {
    if (typeof one === "function") {
      const { borrowed = false, overwrite } = user ?? {};
      return planOnce(one, { name: one.name || "anonymous", owner, run: one, borrowed, overwrite });
    }
    if (typeof one === "string") {
      const own = owner.tasks.get(one);
      if (own) return planOnce(own, own);
      return { kind: "series", steps: (await findTasks(owner, one, user)).map((task) => planOnce(task, task)) };
    }
    if (!isFlow(one) && !Array.isArray(one)) {
      const where = user ? `task ${quote(owner.qualify(user.name))}: ` : "";
      throw new TypeError(`${where}a step is a name, a function, a list, series() or parallel(), not ${typeof one}`);
    }
    const steps: Plan[] = [];
    for (const inner of isFlow(one) ? one.steps : one) steps.push(await resolve(inner, owner, user));
    return { kind: isFlow(one) ? one.kind : "parallel", steps };
  };

  await settle(registry);
  const whole = await resolve(step, registry);
  // The map grows while it is walked, which takes the place of a recursion as deep as the longest chain of needs.
  for (const planned of allPlanned.values()) {
    const { task } = planned;
    if (task.needs !== undefined) planned.needs = await resolve(task.needs, task.owner, task);
  }
  refuseCycles(allPlanned.values());
  return whole;
}

/** The tasks that `a,b`, `generator` or `generator.sub:a,b` names. */
async function findTasks(registry: Registry, target: string, user: Task | undefined): Promise<Task[]> {
  const own = registry.tasks.get(target);
  if (own) return [own];
  const { generator, tasks } = splitTarget(target);
  if (generator.includes(",")) {
    const found: Task[] = [];
    for (const part of target.split(",")) found.push(...(await findTasks(registry, part, user)));
    return found;
  }

  const neededBy = user ? `, which ${quote(registry.qualify(user.name))} needs` : "";
  const home = await findGenerator(registry, generator);
  if (!home) {
    const { unknownName } = await import("./unknown.js");
    const names = [...registry.tasks.keys(), ...knownGenerators(registry)];
    const isTask = tasks === undefined ? !generator.includes(".") : names.some((name) => name.includes(":"));
    throw isTask
      ? unknownName("task", target, names, neededBy)
      : unknownName("generator", generator, knownGenerators(registry), neededBy);
  }
  const names = tasks === undefined ? ["default"] : home.tasks.has(tasks) ? [tasks] : tasks.split(",");
  const missing = names.find((name) => !home.tasks.has(name));
  if (missing === undefined) return names.map((name) => home.tasks.get(name) as Task);
  if (tasks !== undefined) {
    const { unknownName } = await import("./unknown.js");
    throw unknownName("task", missing, home.tasks.keys(), ` in generator ${quote(generator)}${neededBy}`);
  }
  const choices = [...home.tasks.keys()].map((one) => `${generator}:${one}`);
  choices.push(...[...home.generators.keys()].map((one) => `${generator}.${one}`));
  const problem = choices.length
    ? `has no default task. Name one of: ${choices.join(", ")}`
    : "defined no tasks here. One that is written for Base needs a basefile.js";
  throw new TaskError("unknown-task", `generator ${quote(generator)} ${problem}`);
}

function refuseCycles(allPlanned: Iterable<PlannedTask>): void {
  const state = new Map<PlannedTask, "open" | "cleared">();
  const trail: { planned: PlannedTask; unseen: PlannedTask[] }[] = [];
  const enter = (planned: PlannedTask): void => {
    if (state.get(planned) === "open") {
      const visited = trail.map((one) => one.planned);
      const circle = [...visited.slice(visited.indexOf(planned)), planned];
      throw cycleError(circle.map(({ task }) => task.owner.qualify(task.name)));
    }
    if (state.has(planned)) return;
    state.set(planned, "open");
    trail.push({ planned, unseen: tasksIn(planned.needs).reverse() });
  };
  for (const planned of allPlanned) {
    enter(planned);
    for (let top = trail.at(-1); top; top = trail.at(-1)) {
      const next = top.unseen.pop();
      if (next) enter(next);
      else {
        state.set(top.planned, "cleared");
        trail.pop();
      }
    }
  }
}

function tasksIn(part: Plan | undefined): PlannedTask[] {
  return !part ? [] : part.kind === "task" ? [part] : part.steps.flatMap(tasksIn);
}
