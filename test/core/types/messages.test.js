import { join } from "node:path";
import { expect, test } from "vitest";
import { emptyProject, put } from "../../docs/pages.js";
import { MODULES } from "../../helpers/files.js";
import { node } from "../../helpers/process.js";

const MISTAKES = [
  ['t.string({ help: "Name", requried: true })', "requried is not a setting. Is it misspelt?"],
  ["t.string({ requried: true })", "requried is not a setting. Is it misspelt?"],
  ['t.string({ description: "Name" })', "The text of a parameter is named help"],
  ['t.flag({ alias: "f" })', "Use short for one letter, or aliases for a list of long names"],
  ['t.string({ choices: ["a"] })', "Use t.choice([...]) for a list of choices"],
  ["t.ipv4({ min: 1 })", "This type has no bounds"],
  ["t.flag({ multiple: true })", "This type cannot be multiple. To count a flag, use t.count()"],
  ['t.choice(["a", "b"], { default: "c" })', "The default must be one value that this type takes"],
  ["t.int({ default: [1] })", "A list needs multiple: true"],
  ["t.int({ multiple: true, default: 1 })", "With multiple, the default must be a list"],
  ["command({ run: ({ profile }) => profile })", "A value from a scope or a group above needs inherits"],
  ["command({ args: { name: t.string } })", "Call a type of t here, as in t.string() or t.schema(...)"],
  ["command({ args: { name: z.string() } })", "Call a type of t here, as in t.string() or t.schema(...)"],
  ["group({ commands: { add: () => {} } })", "Wrap it in command(), group() or lazy()"],
  ["lazy({ load: async () => ({ add: command({}) }) })", "The module must export its command as default"],
  ['command({ run: () => "a", text: (line) => line })', "text is never called, because a string is printed as it is"],
  ['scope({ context: () => ({ user: "me" }) })', "ctx already has user. Choose another name"],
];
const IMPORTS = 'import { command, group, lazy, scope, t } from "bosun"; import { z } from "zod";';

test("the compiler says in a sentence what is wrong with each common mistake", async () => {
  const cwd = emptyProject();
  put(cwd, "main.ts", [IMPORTS, ...MISTAKES.map(([code]) => `${code};`)].join("\n"));
  const settings = ["--strict", "--noEmit", "--skipLibCheck", "--module", "nodenext", "--types", "node"];
  const { stdout } = await node([join(MODULES, "typescript/bin/tsc"), ...settings, "main.ts"], { cwd });
  const errors = stdout.split(/^(?=main\.ts)/m);
  for (const [index, [code, sentence]] of MISTAKES.entries())
    expect(errors.filter((error) => error.startsWith(`main.ts(${index + 2},`)).join(""), code).toContain(sentence);
});
