import { readFileSync, statSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { History } from "../../../src/console/shell/history.ts";
import { makeLink, modeOf, tempFolder, tempProject } from "../../helpers/files.js";
import { openScreen } from "../../helpers/screen.js";
import { skipOnWindows } from "../../helpers/system.js";
import { KEY, openLab } from "./support.js";

const FILE = ".local/state/lab/history";
const fail = (message) => expect.unreachable(message);

async function typeAndLeave(home, lines) {
  const screen = await openLab({ home, rows: 60 });
  screen.type(`${lines.join("\r")}\rhistory\rexit\r`);
  await screen.ended;
  return screen.text();
}

test("history outlives the session, in a private, versioned file", async () => {
  const home = tempFolder();
  await typeAndLeave(home, ["echo one", "echo one", "", "echo two"]);
  expect(readFileSync(join(home, FILE), "utf8")).toBe("#bosun-history 1\necho one\necho two\nhistory\nexit\n");
  expect(modeOf(join(home, FILE))).toBe(0o600);
  const { shows } = await openLab({ home });
  await shows(`${KEY.up.repeat(3)}\r`, "two\nlab>");
  await shows("\x12on", "(reverse-i-search)'on': echo one");
  expect(await shows("\r", "\none\nlab>")).toBe("lab> echo two\ntwo\nlab> echo one\none\nlab>");
});

test("a line that holds a secret is never stored, even when it has a mistake", async () => {
  const home = tempFolder();
  const lines = [
    "login a password hush1",
    "login a pasword hush2",
    'login a password "hush3',
    "nope; login a --password=hush4",
    "lgoin a password hush5",
    "login b",
  ];
  const text = await typeAndLeave(home, lines);
  expect(text.slice(text.indexOf("lab> history"))).not.toContain("hush");
  expect(readFileSync(join(home, FILE), "utf8")).toBe("#bosun-history 1\nlogin b\nhistory\nexit\n");
});

test("a line with a password in a URL is never stored", async () => {
  const home = tempFolder();
  const lines = [
    "fetch https://ann:hush1@example.com/",
    "echo redis://:hush2@db",
    "fetch ann:hush3@example.com",
    "echo a | include //ann:hush4@db",
    "fetch https://ann@example.com:8080/a@b",
  ];
  const text = await typeAndLeave(home, lines);
  expect(text.slice(text.indexOf("lab> history"))).not.toContain("hush");
  expect(readFileSync(join(home, FILE), "utf8")).toBe(`#bosun-history 1\n${lines.at(-1)}\nhistory\nexit\n`);
});

test("a line that was not understood can be recalled, but is not written down", async () => {
  const home = tempFolder();
  expect(await typeAndLeave(home, ["enter a password hush", "|hush"])).toContain("1  enter a password hush");
  expect(readFileSync(join(home, FILE), "utf8")).not.toContain("hush");
});

test("two shells lose none of each other's lines, even while the file is cut back", async () => {
  const old = Array.from({ length: 1980 }, (_, index) => `old ${index}\n`).join("");
  const path = join(tempFolder({ history: `#bosun-history 1\n${old}` }), "history");
  const shells = [await History.open(path, fail), await History.open(path, fail)];
  const typed = shells.flatMap((history, shell) =>
    Array.from({ length: 25 }, (_, index) => history.add(`new ${shell} ${index}`, true) ?? `new ${shell} ${index}`),
  );
  await Promise.all(shells.map((history) => history.saved()));
  const { lines } = await History.open(path, fail);
  expect(lines).toHaveLength(1000);
  expect(lines.slice(-50).sort()).toEqual(typed.sort());
  expect(readFileSync(path, "utf8").split("\n").length).toBeLessThan(1100);
});

test("a file that an editor has saved in its own way is read, and mended", async () => {
  const path = join(
    tempFolder({ history: Buffer.from("\ufeff#bosun-history 1\r\n\r\necho é\x1b[2J", "utf16le") }),
    "history",
  );
  const history = await History.open(path, fail);
  history.add("next", true);
  await history.saved();
  expect(readFileSync(path, "utf8")).toBe("#bosun-history 1\necho é [2J\nnext\n");
});

test("a line saved as Windows-1252 is read as that, with one warning, and the file is mended", async () => {
  const bytes = Buffer.concat([
    Buffer.from("#bosun-history 1\necho caf\xe9 \x80 ", "latin1"),
    Buffer.from("ü\necho 漢\n"),
  ]);
  const path = join(tempFolder({ history: bytes }), "history");
  const warnings = [];
  const history = await History.open(path, (message) => warnings.push(message));
  history.add("next", true);
  await history.saved();
  expect(history.lines).toEqual(["echo café € ü", "echo 漢", "next"]);
  expect(warnings).toEqual([`${path}, line 2: not valid UTF-8, so read as Windows-1252`]);
  expect(readFileSync(path, "utf8")).toBe("#bosun-history 1\necho café € ü\necho 漢\nnext\n");
});

test.each([
  ["UTF-8", Buffer.from("one\necho \x81\x40\n", "latin1")],
  ["UTF-16LE", Buffer.from("one\necho \ud800\n", "utf16le")],
])("a file that is not %s, and cannot be read without loss, is left alone", async (encoding, bytes) => {
  const path = join(tempFolder({ history: bytes }), "history");
  const warnings = [];
  const history = await History.open(path, (message) => warnings.push(message));
  history.add("next", true);
  await history.saved();
  expect(warnings).toEqual([
    `history is not being kept: ${path}: line 2 is not valid ${encoding}; save the file as UTF-8`,
  ]);
  expect(readFileSync(path)).toEqual(bytes);
});

test("a file from a newer release is left alone, with one warning", async () => {
  const path = join(tempFolder({ history: "#bosun-history 2\n{}\n" }), "history");
  const warnings = [];
  const history = await History.open(path, (message) => warnings.push(message));
  history.add("next", true);
  await history.saved();
  expect(warnings).toEqual([`history is not being kept: ${path} is of version 2, from a newer release`]);
  expect(readFileSync(path, "utf8")).toBe("#bosun-history 2\n{}\n");
});

test("a history file that is a link stays one", async () => {
  const folder = tempFolder({ real: "" });
  makeLink("real", join(folder, "history"));
  const history = await History.open(join(folder, "history"), fail);
  history.add("next", true);
  await history.saved();
  expect(readFileSync(join(folder, "real"), "utf8")).toBe("#bosun-history 1\nnext\n");
});

test("a history file that is a device or a socket keeps nothing, and is not replaced", async () => {
  skipOnWindows("Unix sockets");
  const path = join(tempFolder(), "history");
  const server = createServer().listen(path);
  onTestFinished(() => void server.close());
  const history = await History.open(path, fail);
  history.add("next", true);
  await history.saved();
  expect([history.lines, statSync(path).isSocket()]).toEqual([["next"], true]);
});

test.each([
  ["for a command that could not be loaded", "broken password hush"],
  ["for a filter", "export | sign --key hush"],
])("a secret is not written down when it is %s", async (_, line) => {
  const home = tempProject({
    "main.js": `import { command, lazy, program, t } from "bosun";
      import { filter, shell } from "bosun/shell";
      const sign = filter({ options: { key: t.string({ secret: true }) }, run: (lines) => lines });
      const commands = { export: command({ run() {} }), broken: lazy({ load: () => import("./missing.js") }) };
      await program({ name: "lab", keywords: true, commands, plugins: [shell({ filters: { sign } })] }).main();`,
  });
  const screen = openScreen(process.execPath, ["main.js"], { cwd: home, env: { HOME: home } });
  await screen.until(/lab>$/);
  screen.type(`${line}\rexit\r`);
  await screen.ended;
  expect(readFileSync(join(home, FILE), "utf8")).toBe("#bosun-history 1\nexit\n");
});
