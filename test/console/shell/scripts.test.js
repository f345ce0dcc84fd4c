import { join } from "node:path";
import { Readable } from "node:stream";
import { expect, test } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { node, run, start } from "../../helpers/process.js";
import { skipOnWindows } from "../../helpers/system.js";
import { LAB, script } from "./support.js";

const TEXT = "echo é日\n\n  export\necho end";
const utf16 = (text) => Buffer.from(text, "utf16le");

test.each([
  ["no final newline", Buffer.from(TEXT)],
  ["CRLF", Buffer.from(`${TEXT}\n`.replaceAll("\n", "\r\n"))],
  ["CR", Buffer.from(TEXT.replaceAll("\n", "\r"))],
  ["a byte-order mark", Buffer.from(`\ufeff${TEXT}`)],
  ["UTF-16LE", utf16(`\ufeff${TEXT.replaceAll("\n", "\r\n")}`)],
  ["UTF-16BE", utf16(`\ufeff${TEXT}`).swap16()],
  ["UTF-16 without a mark", utf16(TEXT)],
  ["a closing Ctrl-Z", Buffer.from(`${TEXT}\r\n\x1a`)],
])("a script saved with %s runs, even a byte at a time", async (_, bytes) => {
  const expected = { code: 0, stdout: "é日\nexported\nend\n", stderr: "" };
  expect(await script("", join(tempFolder({ script: bytes }), "script"))).toMatchObject(expected);
  expect(await script(Readable.from([...bytes].map((byte) => Buffer.of(byte))))).toMatchObject(expected);
});

test("a line in another encoding is refused by its number", async () => {
  expect(await script(Buffer.from("export\r\necho é\r\n", "latin1"))).toMatchObject({
    code: 2,
    stderr: "lab: line 2: this is not valid UTF-8 text\n",
  });
});

test("a script stops at its first error, with the line's number and exit code", async () => {
  const cwd = tempFolder({ "job.txt": "echo a\n\nfail 4\necho b\n" });
  expect(await node([LAB, "shell", "job.txt"], { cwd })).toMatchObject({
    code: 4,
    stdout: "a\n",
    stderr: "lab: job.txt, line 3: it failed\n",
  });
});

test("--keep-going runs the rest, and exits with the first error's code", async () => {
  expect(await script("fail 4\nnope\necho b\n", "--keep-going")).toMatchObject({
    code: 4,
    stdout: "b\n",
    stderr: 'lab: line 1: it failed\nlab: line 2: unknown command "nope"\n',
  });
});

test("a line over the limit is refused whole", async () => {
  expect(await script(`echo ${"é".repeat(40_000)}\nexport`, "-k")).toMatchObject({
    code: 2,
    stdout: "exported\n",
    stderr: "lab: line 1: the line is too long: the limit is 64 KiB\n",
  });
});

test("a command cannot read the script's own later lines", async () => {
  expect((await script("total\nexport\n")).stdout).toBe("0 bytes\nexported\n");
});

test("a trailing ? shows help", async () => {
  expect((await script("show ?\n")).stdout).toContain("version: The version");
});

test("a missing file is named", async () => {
  expect(await script("", "absent.txt")).toMatchObject({
    code: 1,
    stderr: 'lab: cannot read "absent.txt": no such file or directory\n',
  });
});

test("each line runs as it arrives, and Ctrl-C runs the command's cleanup", async () => {
  const { child, until, ended } = start(process.execPath, [LAB, "shell"]);
  child.stdin.write("wait\n");
  await until("waiting");
  skipOnWindows("signals");
  child.kill("SIGINT");
  expect(await ended).toMatchObject({ signal: "SIGINT", stdout: "waiting\ncleaned up\n", stderr: "" });
});

test("exit ends a script whose input stays open", async () => {
  const { child, ended } = start(process.execPath, [LAB, "shell"]);
  child.stdin.write("export\nexit\n");
  expect(await ended).toMatchObject({ code: 0, stdout: "exported\n" });
});

test("an external subcommand that dies by SIGKILL gives the script exit code 137", async () => {
  skipOnWindows("signals");
  expect(await script("outside die\nexport\n")).toMatchObject({ code: 137, stdout: "" });
});

test("a script whose reader leaves stops quietly", async () => {
  skipOnWindows("sh");
  const line = '"$0" "$1" shell | head -1';
  expect(await run("sh", ["-c", line, process.execPath, LAB], { input: "numbers\nfail\n" })).toMatchObject({
    stdout: "n1\n",
    stderr: "",
  });
});
