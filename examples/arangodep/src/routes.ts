import { isDeepStrictEqual } from "node:util";
import { command, group, t, UsageError, type Values } from "bosun";
import { idIn, Registry } from "./registry.js";
import { server } from "./remote.js";
import { actionOptions, constraint, methods, urlPattern } from "./route-types.js";

const COLLECTION = "_routing";

interface Route {
  readonly url: string | { readonly match: string };
  readonly action: string | object;
}

const routeId = idIn(COLLECTION);
const options = {
  remote: server,
  url: t.custom(urlPattern, { required: true, placeholder: "string", help: "Route url" }),
  methods,
  constraint,
  action: t.string({ min: 1, help: "Action" }),
  controller: t.string({ min: 1, help: "Action controller" }),
  prefix: t.string({ min: 1, help: "Prefix controller" }),
  do: t.string({ min: 1, help: "Action do method" }),
  options: actionOptions,
  id: t.custom(routeId, { placeholder: "string", help: "Patch route" }),
};
type Given = Values<object, typeof options>;

const add = command({
  summary: "Add or patch a route",
  options,
  rules: [
    { conflicts: ["action", "controller", "prefix"] },
    { conflicts: ["action", "do"] },
    { conflicts: ["action", "options"] },
  ],
  examples: ["arangodep routes add url /simple action /com/example/simple"],
  async run(given, ctx) {
    checkConstraint(given);
    const routes = new Registry<Route>(COLLECTION, given.remote, ctx);
    const old = given.id === undefined ? undefined : await routes.get(given.id);
    const route: Route = { url: urlOf(given, old?.url), action: actionOf(given, old?.action) };
    if (old) return { change: "patched", id: await routes.put({ ...old, ...route }, old), route };

    let rival: string | undefined;
    for await (const { _id, url, action } of routes.list()) {
      if (isDeepStrictEqual({ url, action }, route)) return { change: "unchanged", id: _id, route };
      if ((typeof url === "string" ? url : url?.match) === given.url) rival = _id;
    }
    if (rival) ctx.log.warn(`${rival} matches ${given.url} too. To change a route, give its id`);
    return { change: "added", id: await routes.put(route), route };
  },
  text: ({ change, route }) => [`Route ${change}: ${JSON.stringify(route)}`],
});

const list = command({
  summary: "List routes",
  options: { remote: server, id: t.custom(routeId, { placeholder: "string", help: "Route id" }) },
  async *run({ remote, id }, ctx) {
    const routes = new Registry<Route>(COLLECTION, remote, ctx);
    yield* id ? [await routes.get(id)] : routes.list();
  },
  text: (route) => [JSON.stringify(route)],
});

const remove = command({
  summary: "Remove a route",
  options: { remote: server, id: t.custom(routeId, { required: true, placeholder: "string", help: "Route id" }) },
  async run({ remote, id }, ctx) {
    const routes = new Registry<Route>(COLLECTION, remote, ctx);
    const old = await routes.get(id);
    return { id: await routes.remove(old), route: { url: old.url, action: old.action } };
  },
  text: ({ route }) => [`Route removed: ${JSON.stringify(route)}`],
});

export default group({ commands: { add, list, remove } });

function checkConstraint({ url, constraint = {} }: Given): void {
  const segments = url.split("/").map((segment) => segment.replace(/\?$/, ""));
  const stray = Object.keys(constraint).find((name) => !segments.includes(`:${name}`));
  if (stray !== undefined) throw new UsageError(`constraint: ${url} has no segment ":${stray}"`, { word: stray });
}

/** A patch keeps what it does not name. A url with nothing but a pattern is stored as a string. */
function urlOf({ url, methods, constraint }: Given, old?: Route["url"]): Route["url"] {
  const { match: _, ...kept } = typeof old === "object" ? { ...old } : { match: "" };
  const details = { ...kept, ...defined({ methods, constraint }) };
  return Object.keys(details).length ? { match: url, ...details } : url;
}

function actionOf(given: Given, old: Route["action"] = {}): Route["action"] {
  if (given.action) return given.action;
  const target = defined({ controller: given.controller, prefixController: given.prefix });
  const details = defined({ do: given.do, options: given.options });
  const hasTarget = Object.keys(target).length > 0;
  if (typeof old === "string") {
    if (!hasTarget && Object.keys(details).length) {
      throw new UsageError(`the route's action is ${old}. Give a controller to go with do or options`);
    }
    return hasTarget ? { ...target, ...details } : old;
  }
  const kept = hasTarget ? defined({ ...old, controller: undefined, prefixController: undefined }) : old;
  return { ...target, ...kept, ...details };
}

function defined(fields: object): object {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}
