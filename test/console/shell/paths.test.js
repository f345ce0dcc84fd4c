import { expect, test } from "vitest";
import { tempProject } from "../../helpers/files.js";
import { openScreen } from "../../helpers/screen.js";

const MAIN = `import { command, program, t } from "bosun";
  import { shell } from "bosun/shell";
  const open = command({
    args: { path: t.path({ optional: true }) },
    options: { file: t.path({ short: "f" }) },
    run: ({ path, file }) => "got " + (path ?? file),
  });
  await program({ name: "lab", commands: { open }, plugins: [shell()] }).main();`;

test.each([
  ["open ~/not\t", "open ~/notes.txt", "HOME/notes.txt"],
  ["open ~\tnot\t", "open ~/notes.txt", "HOME/notes.txt"],
  ["open ~/My\t\t", 'open ~/"My Papers/tax.txt"', "HOME/My Papers/tax.txt"],
  ["open --file=~/My\t\t", 'open --file=~/"My Papers/tax.txt"', "HOME/My Papers/tax.txt"],
  ["open -f~/not\t", "open -f~/notes.txt", "HOME/notes.txt"],
  ["open -f../not\t", "open -f../notes.txt", "../notes.txt"],
  ["open --file=../My\t\t", 'open --file="../My Papers/tax.txt"', "../My Papers/tax.txt"],
  ["open \t\t", 'open "~/inner"', "~/inner"],
  ['open --file="~/i\t', 'open --file="~/inner"', "~/inner"],
  ["open --file=\t\t", "open --file=./~/inner", "./~/inner"],
])("%j becomes %s", async (keys, line, value) => {
  const home = tempProject({ "main.js": MAIN, "notes.txt": "", "My Papers/tax.txt": "", "work/~/inner": "" });
  const screen = openScreen(process.execPath, ["../main.js"], { cwd: `${home}/work`, env: { HOME: home } });
  await screen.until(/lab>$/);
  // A key that is typed ahead cuts a slow completion short.
  for (const part of keys.split(/(?<=\t)/)) {
    const typed = screen.text() + part.slice(0, -1);
    screen.type(part);
    await screen.until((text) => !typed.replace("lab>", "lab> ").startsWith(text) && !typed.startsWith(text));
  }
  screen.type("\r");
  const text = await screen.until(/got .*\nlab>$/);
  expect(text.split("\n").slice(-3, -1)).toEqual([`lab> ${line}`, `got ${value.replace("HOME", home)}`]);
});
