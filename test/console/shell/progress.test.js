import { expect, test } from "vitest";
import { tempProject } from "../../helpers/files.js";
import { openScreen } from "../../helpers/screen.js";
import { KEY } from "./support.js";

const SOURCE = `
import { setTimeout as sleep } from "node:timers/promises";
import { command, program } from "bosun";
import { shell } from "bosun/shell";

const copy = command({
  async run(_, ctx) {
    process.once("SIGUSR2", () => console.log("a log"));
    ctx.defer(() => ctx.print("cleaned up"));
    ctx.progress({ label: "Copying", total: 4 }).advance();
    ctx.spinner("x".repeat(100));
    await sleep(60_000, undefined, { signal: ctx.signal });
  },
});
await program({ name: "app", commands: { copy }, plugins: [shell({ history: false })] }).main();
`;
const open = (...words) =>
  openScreen(process.execPath, ["app.js", ...words], { cwd: tempProject({ "app.js": SOURCE }) });

async function copyInShell() {
  const screen = open();
  await screen.until(/app>$/);
  screen.type("copy\r");
  await screen.until(/25%.*\n. x+$/);
  return screen;
}

test("Ctrl-C in a session leaves no progress bar behind", async () => {
  const screen = await copyInShell();
  screen.type(KEY.interrupt);
  expect(await screen.until(/cleaned up\napp>$/)).toMatch(/\napp> copy\n\^C\ncleaned up\napp>$/);
});

test("Ctrl-C in a one-shot run leaves none either, even after a line as wide as the screen", async () => {
  const screen = open("copy");
  await screen.until(/25%.*\n. x+$/);
  screen.type(KEY.interrupt);
  expect(await screen.until("cleaned up")).toBe("cleaned up");
});

test("in a session, console.log goes above a progress bar", async () => {
  const screen = await copyInShell();
  process.kill(screen.pid, "SIGUSR2");
  expect(await screen.until(/a log\n.*25%.*\n. x+$/)).toMatch(/\napp> copy\na log\nCopying \[/);
});

test("a session's bars follow a terminal that is made narrower", async () => {
  const screen = await copyInShell();
  screen.resize(40);
  await screen.until(/\n. x{37}$/);
  screen.type(KEY.interrupt);
  expect(await screen.until(/cleaned up\napp>$/)).not.toContain("x\n^C");
});
