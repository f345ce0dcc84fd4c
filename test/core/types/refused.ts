import { command, group, lazy, program, t } from "bosun";
import { z } from "zod";

// @ts-expect-error a default of another type
t.int({ default: "1" });
// @ts-expect-error a default that is no choice
t.choice(["a", "b"], { default: "c" });
// @ts-expect-error a default that is not the schema's output
t.schema(z.string().transform(Number), { default: "1" });
// @ts-expect-error a list as the default of one value
t.int({ default: [1] });
// @ts-expect-error one value as the default of a list
t.int({ multiple: true, default: 1 });
// @ts-expect-error a misspelt setting
t.string({ help: "Name", requried: true });
// @ts-expect-error bounds where none apply
t.ipv4({ help: "Address", min: 1 });
// @ts-expect-error a flag does not repeat
t.flag({ multiple: true });
// @ts-expect-error a type that was not called
command({ args: { name: t.string } });
// @ts-expect-error a misspelt field
command({ sumary: "Add" });
// @ts-expect-error a key that is not declared
command({ args: { name: t.string() }, run: (values) => values.nmae });
// @ts-expect-error an option may be undefined
command({ options: { name: t.string() }, run: (values) => values.name.length });
// @ts-expect-error a rule about an unknown option
command({ options: { tcp: t.flag() }, rules: [{ conflicts: ["tcp", "udp"] }] });
// @ts-expect-error an implied value of another type
command({ options: { tcp: t.flag(), port: t.port() }, rules: [{ when: "tcp", implies: { port: "80" } }] });
// @ts-expect-error text gives a string
command({ run: () => 1, text: (count) => count });
// @ts-expect-error a function is not a command
group({ commands: { add: () => {} } });
// @ts-expect-error a module without a default export
lazy({ load: async () => ({ add: command({}) }) });
// @ts-expect-error a program has a name
program({ commands: {} });
