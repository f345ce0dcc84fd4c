import { command, group, lazy, program, t } from "bosun";
import { manual } from "bosun/manual";

const add = command({
  summary: "Add route",
  description: "It takes effect at once.\n\n  tool route add 10.0.0.0",
  aliases: ["new"],
  role: "operator",
  args: { network: t.ipv4({ help: "Network address" }) },
  options: { autoSave: t.flag({ help: "Save", short: "s" }), trace: t.flag({ hidden: true }) },
  examples: [{ line: "tool route add 10.0.0.0 --auto-save", help: "Add and save" }],
  sections: { "Exit status": "3 if it exists." },
  run() {},
});

export const sample = program({
  name: "tool",
  version: "1.0.0",
  summary: "Manage routes",
  commands: {
    route: lazy({ load: () => group({ summary: "Routes", commands: { add } }) }),
    debug: command({ hidden: true }),
  },
});

export const withManual = (commands) => program({ name: "tool", commands, plugins: [manual()] });

/** A program with this text in every place that takes an author's text. */
export function saying(text) {
  const go = command({
    summary: text,
    description: text,
    options: { name: t.string({ help: text, default: text, placeholder: text, group: `A ${text}` }) },
    examples: [{ line: text, help: text }],
    sections: { [`B ${text}`]: text },
  });
  return program({ name: "tool", version: text, summary: text, commands: { go } });
}
