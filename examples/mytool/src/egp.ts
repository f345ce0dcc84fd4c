import { command, group, t } from "bosun";
import { byAddress } from "./addresses.js";
import { changeState, readState, removeRow } from "./state.js";

const add = command({
  summary: "Add or change a neighbor",
  mcp: true,
  role: "operator",
  args: { address: t.ipv4({ help: "Neighbor address" }) },
  options: {
    as: t.int({ help: "Autonomous system number", required: true, min: 1, max: 2 ** 32 - 1 }),
    description: t.string({ help: "What the neighbor is" }),
  },
  run: (neighbor, ctx) =>
    changeState(ctx, (state) => {
      state.neighbors = [...state.neighbors.filter(({ address }) => address !== neighbor.address), neighbor];
      return neighbor;
    }),
  text: (neighbor) => `Added neighbor ${neighbor.address} in AS ${neighbor.as}`,
});

const del = command({
  summary: "Delete a neighbor",
  mcp: { destructive: true },
  role: "operator",
  args: {
    address: t.ipv4({
      help: "Neighbor address",
      complete: async (_, request) => (await readState(request)).neighbors.map(({ address }) => address),
    }),
  },
  run: ({ address }, ctx) =>
    changeState(ctx, ({ neighbors }) =>
      removeRow(neighbors, (neighbor) => neighbor.address === address, `neighbor ${address}`),
    ),
  text: ({ address }) => `Deleted neighbor ${address}`,
});

const show = command({
  summary: "Show the neighbors",
  mcp: { readOnly: true },
  run: async (_, ctx) => (await readState(ctx)).neighbors.sort((a, b) => byAddress(a.address, b.address)),
});

export default group({ commands: { add, del, show } });
