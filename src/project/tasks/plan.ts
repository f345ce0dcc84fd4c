import { quote } from "../../support/text/sanitise.js";
import { cycleError, TaskError } from "./errors.js";
import { isFlow } from "./flow.js";
import { findGenerator, knownGenerators, settle } from "./generators.js";
import type { Space, Task } from "./space.js";
import { splitTarget } from "./targets.js";
import type { Flow, Step, TaskFunction } from "./types.js";

/** A task within one build. */
export interface Job {
  readonly kind: "job";
  readonly task: Task;
  needs?: Plan;
}

export type Plan = Job | { readonly kind: Flow["kind"]; readonly steps: readonly Plan[] };

/** Looks up every name that a step leads to, so that a wrong name or a circle is found before anything runs. */
export async function plan(space: Space, step: Step): Promise<Plan> {
  const jobs = new Map<Task | TaskFunction, Job>();
  const jobFor = (key: Task | TaskFunction, task: Task): Job => {
    if (!jobs.has(key)) jobs.set(key, { kind: "job", task });
    return jobs.get(key) as Job;
  };

  const resolve = async (one: Step, owner: Space, user?: Task): Promise<Plan> => {
    if (typeof one === "function") {
      const { borrowed = false, overwrite } = user ?? {};
      return jobFor(one, { name: one.name || "anonymous", owner, run: one, borrowed, overwrite });
    }
    if (typeof one === "string") {
      const own = owner.tasks.get(one);
      if (own) return jobFor(own, own);
      return { kind: "series", steps: (await findTasks(owner, one, user)).map((task) => jobFor(task, task)) };
    }
    if (!isFlow(one) && !Array.isArray(one)) {
      const where = user ? `task ${quote(owner.qualify(user.name))}: ` : "";
      throw new TypeError(`${where}a step is a name, a function, a list, series() or parallel(), not ${typeof one}`);
    }
    const steps: Plan[] = [];
    for (const inner of isFlow(one) ? one.steps : one) steps.push(await resolve(inner, owner, user));
    return { kind: isFlow(one) ? one.kind : "parallel", steps };
  };

  await settle(space);
  const whole = await resolve(step, space);
  // The map grows while it is walked, which takes the place of a recursion as deep as the longest chain of needs.
  for (const job of jobs.values()) {
    if (job.task.needs !== undefined) job.needs = await resolve(job.task.needs, job.task.owner, job.task);
  }
  refuseCycles(jobs.values());
  return whole;
}

/** The tasks that `a,b`, `generator` or `generator.sub:a,b` names. */
async function findTasks(space: Space, target: string, user: Task | undefined): Promise<Task[]> {
  const own = space.tasks.get(target);
  if (own) return [own];
  const { generator, tasks } = splitTarget(target);
  if (generator.includes(",")) {
    const found: Task[] = [];
    for (const part of target.split(",")) found.push(...(await findTasks(space, part, user)));
    return found;
  }

  const neededBy = user ? `, which ${quote(space.qualify(user.name))} needs` : "";
  const home = await findGenerator(space, generator);
  if (!home) {
    const { unknownName } = await import("./unknown.js");
    const names = [...space.tasks.keys(), ...knownGenerators(space)];
    const isTask = tasks === undefined ? !generator.includes(".") : names.some((name) => name.includes(":"));
    throw isTask
      ? unknownName("task", target, names, neededBy)
      : unknownName("generator", generator, knownGenerators(space), neededBy);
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

function refuseCycles(jobs: Iterable<Job>): void {
  const state = new Map<Job, "open" | "cleared">();
  const trail: { job: Job; unseen: Job[] }[] = [];
  const enter = (job: Job): void => {
    if (state.get(job) === "open") {
      const circle = [...trail.slice(trail.findIndex((one) => one.job === job)).map((one) => one.job), job];
      throw cycleError(circle.map(({ task }) => task.owner.qualify(task.name)));
    }
    if (state.has(job)) return;
    state.set(job, "open");
    trail.push({ job, unseen: jobsIn(job.needs).reverse() });
  };
  for (const job of jobs) {
    enter(job);
    for (let top = trail.at(-1); top; top = trail.at(-1)) {
      const next = top.unseen.pop();
      if (next) enter(next);
      else {
        state.set(top.job, "cleared");
        trail.pop();
      }
    }
  }
}

function jobsIn(part: Plan | undefined): Job[] {
  return !part ? [] : part.kind === "job" ? [part] : part.steps.flatMap(jobsIn);
}
