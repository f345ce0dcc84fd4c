import { load } from "../../core/parse/load.js";
import { rescan } from "../../core/parse/next.js";
import { Scanner } from "../../core/parse/scanner.js";
import { type App, type Branch, listingOf } from "../../core/tree/node.js";
import type { Listing } from "../../core/tree/spec.js";

export interface Route {
  /** Whether to go into a child. It is asked before a lazy one is loaded, and again after. */
  readonly wants: (listing: Listing) => boolean;
  /** Hears of a module that failed to load. If it returns, the walk goes on without that one. */
  readonly onBroken: (path: readonly string[], error: unknown) => void;
}

/** A scanner at the root and at each group and command below it, parents first. */
export async function walk(app: App, route: Route): Promise<Scanner[]> {
  const found: Scanner[] = [];
  const visit = async (scanner: Scanner): Promise<void> => {
    found.push(scanner);
    for (const [name, child] of Object.entries<Branch>(scanner.node.children)) {
      if (!route.wants(listingOf(child))) continue;
      const node = await load(child, name, scanner).catch(
        (error) => void route.onBroken([...scanner.path, name], error),
      );
      // Through a lazy child, a group can hold itself.
      if (!node || scanner.nodes.includes(node) || !route.wants(listingOf(child))) continue;
      await visit(await rescan(scanner, [name]));
    }
  };
  await visit(new Scanner(app.base, app.root, { keywords: app.spec.keywords }, []));
  return found;
}
