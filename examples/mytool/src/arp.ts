import { command, group, t } from "bosun";
import { byAddress } from "./addresses.js";
import { changeState, readState, removeRow } from "./state.js";

const mac = {
  name: "mac",
  parse(word: string): string {
    if (!/^[\da-f]{2}([:-][\da-f]{2}){5}$/i.test(word)) throw new Error("such as 00:00:5e:00:53:01");
    return word.toLowerCase().replaceAll("-", ":");
  },
};

const add = command({
  summary: "Add or change an entry",
  mcp: true,
  role: "operator",
  args: { address: t.ipv4({ help: "Host address" }) },
  options: { mac: t.custom(mac, { help: "Hardware address", required: true }) },
  run: (entry, ctx) =>
    changeState(ctx, (state) => {
      state.arp = [...state.arp.filter(({ address }) => address !== entry.address), entry];
      return entry;
    }),
  text: ({ address, mac }) => `Added ${address} at ${mac}`,
});

const del = command({
  summary: "Delete an entry",
  mcp: { destructive: true },
  role: "operator",
  args: {
    address: t.ipv4({
      help: "Host address",
      complete: async (_, request) =>
        (await readState(request)).arp.map(({ address, mac }) => ({ value: address, help: mac })),
    }),
  },
  run: ({ address }, ctx) =>
    changeState(ctx, ({ arp }) => removeRow(arp, (entry) => entry.address === address, `entry for ${address}`)),
  text: ({ address, mac }) => `Deleted ${address} at ${mac}`,
});

const flush = command({
  summary: "Delete every entry",
  role: "operator",
  options: { yes: t.flag({ short: "y", help: "Do not ask first" }) },
  async run({ yes }, ctx) {
    const isSure = yes || (await ctx.ask.confirm("Delete every ARP entry?", { option: "yes" }));
    return { deleted: isSure ? await changeState(ctx, ({ arp }) => arp.splice(0).length) : 0 };
  },
  text: ({ deleted }) => `Deleted ${deleted} ${deleted === 1 ? "entry" : "entries"}`,
});

const show = command({
  summary: "Show the entries",
  mcp: { readOnly: true },
  run: async (_, ctx) => (await readState(ctx)).arp.sort((a, b) => byAddress(a.address, b.address)),
});

export default group({ commands: { add, del, flush, show } });
