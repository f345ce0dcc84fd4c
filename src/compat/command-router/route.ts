/** What each `:name` of a route matched, as a handler gets it and as `cli.params` holds it. */
export interface Params {
  [name: string]: string | undefined | (string | undefined)[];
  /** What each `*` matched, or each group of an expression. */
  splats?: (string | undefined)[];
  /** The same list, by the name in the original's documentation. */
  splat?: (string | undefined)[];
}

const PIECE = /(?<lead>\/?\.?):(?<name>\w+)(?<form>\(.*?\))?(?<optional>\?)?|\/\(|[*/.]/g;

/** A route as a function from the joined words to its parameters, if it matches them. */
export function compileRoute(route: string | RegExp): (line: string) => Params | undefined {
  const names: (string | undefined)[] = [];
  const pattern = typeof route === "string" ? new RegExp(`^${sourceOf(route || "/", names)}/?$`, "i") : route;
  return (line) => {
    pattern.lastIndex = 0;
    const groups = pattern.exec(line || "/")?.slice(1);
    if (!groups) return undefined;
    const params: Params = {};
    const splats: (string | undefined)[] = [];
    groups.forEach((group: string | undefined, at) => {
      // Routes are matched as URLs are, byte by byte.
      const value = group && unescape(group);
      const name = names[at];
      if (name) params[name] = value;
      else splats.push(value);
    });
    return splats.length
      ? Object.defineProperty(Object.assign(params, { splats }), "splat", { value: splats })
      : params;
  };
}

/** Whatever is not a parameter, a splat, a slash or a dot keeps its meaning in an expression. */
function sourceOf(route: string, names: (string | undefined)[]): string {
  return route.replace(PIECE, (piece, lead: string, name?: string, form?: string, optional = "") => {
    if (name === undefined && piece !== "*") return piece === "/(" ? "(?:/" : `\\${piece}`;
    names.push(name);
    if (name === undefined) return "(.*)";
    const own = form?.replace(/[.*]/g, (char) => (char === "." ? "\\." : "(.*)"));
    return `(?:${lead.replace(".", "\\.")}${own ?? "([^/]+?)"})${optional}`;
  });
}
