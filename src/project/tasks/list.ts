import { TaskError } from "./errors.js";
import type { TaskListing } from "./types.js";

const MAX_DEPTH = 100;
const MAX_GENERATORS = 10_000;

/** An instance or a generator, of a bosunfile or a basefile, as a listing sees it. */
export interface Listable {
  readonly tasks: readonly TaskListing[];
  /** The names of its tasks and generators, without the way that leads to them. */
  readonly names: readonly string[];
  /** Each invokes one of its generators. */
  readonly generators: readonly (() => Listable | Promise<Listable>)[];
}

/**
 * The tasks of a tree of generators. One that registers itself makes the tree endless, and a new closure for each level
 * hides that. So a tree that passes a limit is listed again, without going below any level that repeats one above it.
 */
export async function listTree(root: Listable): Promise<TaskListing[]> {
  const listings = (await listWithinLimits(root, false)) ?? (await listWithinLimits(root, true));
  if (listings) return listings;
  const problem = `generators nest over ${MAX_DEPTH} deep, or number over 10,000. Does one register itself?`;
  throw new TaskError("cycle", `cannot list the tasks: ${problem}`);
}

async function listWithinLimits(root: Listable, stopsAtRepeats: boolean): Promise<TaskListing[] | undefined> {
  const listings: (readonly TaskListing[])[] = [];
  const visit = async ({ tasks, names, generators }: Listable, above: readonly string[]): Promise<boolean> => {
    if (listings.length > MAX_GENERATORS || above.length > MAX_DEPTH) return false;
    listings.push(tasks);
    const shape = names.join("\n");
    if (stopsAtRepeats && above.includes(shape)) return true;
    for (const open of generators) if (!(await visit(await open(), [...above, shape]))) return false;
    return true;
  };
  return (await visit(root, [])) ? listings.flat() : undefined;
}
