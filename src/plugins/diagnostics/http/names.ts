// Nothing in /users/ann says that "ann" is a value. That so many other names stand in the same place does.

const MOST_NAMES = 30;
/** A scanner asks for paths without end. */
const MOST_PLACES = 2000;

/**
 * Gives a function that learns from each path, and puts ":id" for a part that has had too many names so far. The first
 * part is never taken for a value, since that would make one route of all.
 */
export function pathGrouper(): (path: string) => string {
  const namesAfter = new Map<string, Set<string>>();
  return (path) => {
    // A request that goes out begins with its origin.
    const [, start = "", rest = ""] = /^((?:\w+:\/\/[^/]*)?\/[^/]*)(.*)/s.exec(path) ?? [];
    let grouped = start;
    for (const name of rest.split("/").slice(1)) {
      const names = namesAfter.get(grouped) ?? new Set();
      if (namesAfter.size < MOST_PLACES) namesAfter.set(grouped, names);
      if (names.size <= MOST_NAMES) names.add(name);
      grouped += names.size > MOST_NAMES ? "/:id" : `/${name}`;
    }
    return grouped;
  };
}
