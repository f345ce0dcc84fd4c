import { expect, test } from "vitest";
import { tempFolder, tempProject } from "../../helpers/files.js";
import { openScreen } from "../../helpers/screen.js";
import { LAB, openLab } from "./support.js";

test("the prompt shows the context, and exit, .., end, Ctrl-Z and Ctrl-D leave it", async () => {
  const { shows } = await openLab({ rows: 40 });
  const keys = [
    "interface eth0",
    "vlan",
    "list",
    "exit",
    "vlan",
    "..",
    "vlan",
    "end",
    "show",
    "\x1ashow",
    "\x04export",
  ];
  expect((await shows(`${keys.join("\r")}\r`, "exported\nlab>")).split("\n")).toEqual([
    "lab> interface eth0",
    "lab(interface eth0)> vlan",
    "lab(interface eth0 vlan)> list",
    "vlans of eth0",
    "lab(interface eth0 vlan)> exit",
    "lab(interface eth0)> vlan",
    "lab(interface eth0 vlan)> ..",
    "lab(interface eth0)> vlan",
    "lab(interface eth0 vlan)> end",
    "lab> show",
    "lab(show)> ^Z",
    "lab> show",
    "lab(show)>",
    "lab> export",
    "exported",
    "lab>",
  ]);
});

test("Ctrl-C stops the command, runs its cleanup and keeps the session", async () => {
  const { shows } = await openLab();
  await shows("wait\r", "waiting");
  expect(await shows("\x03export\r", "exported\nlab>")).toBe(
    "lab> wait\nwaiting\n^C\ncleaned up\nlab> export\nexported\nlab>",
  );
});

test("Ctrl-C stops an endless stream", async () => {
  const { shows, until, type } = await openLab();
  type("terminal length 0\rnumbers\r");
  await until(/n\d{3}/);
  await shows("\x03", "lab>");
  expect(await shows("export\r", "exported\nlab>")).toContain("^C");
});

test("pasted lines run in order, with ? and TAB as text", async () => {
  const { shows } = await openLab();
  expect(await shows("\x1b[200~echo a\tb ?\r\nnumbers 2\nexport\x1b[201~", "lab> export")).toBe(
    "lab> echo a b ?\na|b|?\nlab> numbers 2\nn1\nn2\nlab> export",
  );
});

test("output that arrives while typing goes above the line", async () => {
  const { shows, pid, cursor } = await openLab();
  await shows("later\recho ac\x1b[D", "lab> echo ac");
  process.kill(pid, "SIGUSR2");
  await shows("", "late log\nlab> echo ac");
  expect(await shows("b", "echo abc")).toBe("lab> later\narmed\nlate print\nlate log\nlab> echo abc");
  expect(cursor().column).toBe(12);
});

test("bad input never ends a session", async () => {
  const { shows, type, until, bytes } = await openLab({ rows: 40 });
  await shows('echo "open\r', "% this quote is not closed\nlab>");
  await shows("|\r", '% a command must come before "|"\nlab>');
  await shows("fail\r", "% it broke\nlab>");
  type(Buffer.from([...Buffer.from("echo "), 0xff, 0xc3, 13]));
  await shows("", "% this is not valid UTF-8 text\nlab>");
  // node-pty spins on a full terminal without reading from it, so a long line goes in pieces, each after its echo.
  for (let piece = 0; piece < 32; piece++) {
    const echoed = bytes().length + 2000;
    type("x".repeat(2000));
    await until(() => bytes().length >= echoed);
  }
  await shows(`${"x".repeat(2000)}\r`, "% the line is too long: the limit is 64 KiB\nlab>");
  expect(await shows("export\r", "lab> export\nexported\nlab>")).toContain("exported");
});

test("a command reads typed lines from stdin, up to Ctrl-D", async () => {
  const { shows } = await openLab();
  expect(await shows("total\rabc\rde\r\x04", "bytes\nlab>")).toBe("lab> total\nabc\nde\n\n7 bytes\nlab>");
});

test("an external subcommand's output goes through the filters", async () => {
  const { shows } = await openLab();
  expect(await shows("outside -x | upper\r", "-X\nlab>")).toContain("OUTSIDE GOT -X");
});

test.each([
  ["exit", "exit\r", 0],
  ["Ctrl-D", "\x04", 0],
  ["process.exit in a handler", "crash\r", 7],
  ["SIGTERM", "terminate\r", 143],
])("the terminal is restored after %s", async (_, keys, code) => {
  const line = `before=$(stty -g); "$0" "$1"; echo "code $?"; [ "$before" = "$(stty -g)" ] && echo restored`;
  const main = `${tempFolder({
    "main.mjs": `import { lab } from ${JSON.stringify(LAB.replace("lab-main", "lab"))};
      import { command } from ${JSON.stringify(import.meta.resolve("bosun"))};
      const terminate = command({ run: () => void process.kill(process.pid) });
      await lab({ commands: { terminate } }).main();`,
  })}/main.mjs`;
  const screen = openScreen("sh", ["-c", line, process.execPath, main], { env: { HOME: tempFolder() } });
  await screen.until(/lab>$/);
  expect(screen.emulator.modes.bracketedPasteMode).toBe(true);
  screen.type(keys);
  expect(await screen.until("restored")).toContain(`code ${code}`);
  expect(screen.emulator.modes.bracketedPasteMode).toBe(false);
});

test("a handler that ignored Ctrl-C does not keep the process alive after exit", async () => {
  const cwd = tempProject({
    "main.js": `import { command, program } from "bosun";
      import { shell } from "bosun/shell";
      const deaf = command({ run: (_, { print }) => (print("waiting"), new Promise((done) => setTimeout(done, 1e6))) });
      await program({ name: "app", commands: { deaf }, plugins: [shell({ history: false })] }).main();`,
  });
  const screen = openScreen(process.execPath, ["main.js"], { cwd });
  await screen.until(/app>$/);
  screen.type("deaf\r");
  await screen.until("waiting");
  screen.type("\x03");
  await screen.until(/\^C\napp>$/);
  screen.type("exit\r");
  expect((await screen.ended).signal).toBe(2);
});
