import { program, t } from "bosun";

await program({
  name: "add",
  summary: "Add a route",
  args: { network: t.string({ help: "The network" }) },
  options: {
    gateway: t.string({ help: "The gateway" }),
    metric: t.int({ help: "Its cost" }),
    list: t.flag({ help: "List the routes", short: "l" }),
  },
  run: ({ network, gateway, metric, list }) =>
    list
      ? [
          { network, gateway, metric },
          { network: "0.0.0.0", gateway, metric: 1 },
        ]
      : `Added ${network}`,
}).main();
