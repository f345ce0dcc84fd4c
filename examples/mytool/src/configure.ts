import { type Context, command, group, t } from "bosun";
import { changeState, readState, type State } from "./state.js";

type Interface = State["interfaces"][number];

const args = {
  name: t.pattern(/^[a-z][\w./-]{0,31}$/i, {
    placeholder: "name",
    help: "Interface name",
    complete: async (_, request) => (await readState(request)).interfaces.map(({ name }) => name),
  }),
};

const address = command({
  summary: "Set the address",
  inherits: { args },
  args: { address: t.cidr({ help: "Address and prefix length" }) },
  run: (values, ctx) => update(ctx, values),
});

const description = command({
  summary: "Set the description",
  inherits: { args },
  args: { words: t.string({ multiple: true, help: "Any text" }) },
  run: ({ name, words }, ctx) => update(ctx, { name, description: words.join(" ") }),
});

const show = command({
  summary: "Show the interfaces",
  run: async (_, ctx) => (await readState(ctx)).interfaces,
});

const terminal = group({
  summary: "Configure from this terminal",
  prompt: "config",
  commands: {
    interface: group({ summary: "Configure an interface", args, commands: { address, description } }),
    show,
  },
});

export default group({ commands: { terminal } });

function update(ctx: Context, change: Interface): Promise<void> {
  return changeState(ctx, ({ interfaces }) => {
    const known = interfaces.find(({ name }) => name === change.name);
    if (known) Object.assign(known, change);
    else interfaces.push(change);
  });
}
