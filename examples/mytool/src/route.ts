import { CommandError, command, group, lazy, t } from "bosun";
import { byAddress, netmask, toPrefix } from "./addresses.js";
import { changeState, type Route, readState, removeRow } from "./state.js";

const add = command({
  summary: "Add route",
  mcp: true,
  role: "operator",
  args: { network: t.ipv4({ help: "Network address" }) },
  options: { netmask, gateway: t.ipv4({ help: "Gateway address", short: "g" }) },
  examples: ["mytool route add 172.16.1.0 netmask 255.255.255.0 gateway 172.16.2.254"],
  run({ network, netmask, gateway }, ctx) {
    const route: Route = { prefix: toPrefix(network, netmask), gateway };
    return changeState(ctx, ({ routes }) => {
      const known = routes.find(({ prefix }) => prefix === route.prefix);
      if (known && known.gateway !== gateway)
        throw new CommandError(`there is already a route ${describe(known)}`, { code: "exists" });
      if (!known) routes.push(route);
      return route;
    });
  },
  text: (route) => `Added route ${describe(route)}`,
});

const del = command({
  summary: "Delete route",
  mcp: { destructive: true },
  role: "operator",
  args: {
    network: t.ipv4({
      help: "Network address",
      complete: async (_, request) => new Set((await readState(request)).routes.map(networkOf)),
    }),
  },
  options: { netmask },
  run: ({ network, netmask }, ctx) =>
    changeState(ctx, ({ routes }) => {
      const wanted = netmask === undefined ? network : toPrefix(network, netmask);
      const matches = (route: Route): boolean => route.prefix === wanted || networkOf(route) === wanted;
      if (routes.filter(matches).length > 1)
        throw new CommandError(`several routes start at ${network}. Give a netmask`, { code: "ambiguous" });
      return removeRow(routes, matches, `route to ${wanted}`);
    }),
  text: (route) => `Deleted route ${describe(route)}`,
});

const show = command({
  summary: "Show routes",
  mcp: { readOnly: true },
  async run(_, ctx) {
    const { routes } = await readState(ctx);
    if (!routes.length) ctx.log("There are no routes.");
    return routes.sort((a, b) => byAddress(a.prefix, b.prefix));
  },
});

const aggregate = lazy({
  summary: "Merge routes into the fewest prefixes",
  role: "operator",
  load: () => import("./aggregate.js"),
});

export default group({ commands: { add, del, show, aggregate } });

function describe({ prefix, gateway }: Route): string {
  return `${prefix} -> ${gateway ?? "direct"}`;
}

function networkOf({ prefix }: Route): string {
  return prefix.replace(/\/.*/, "");
}
