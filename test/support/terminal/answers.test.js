import { program } from "bosun";
import { invoke } from "bosun/testing";
import { describe, expect, test } from "vitest";
import { runIn } from "./support.js";

test("long choices can be told apart at 40 columns, and the question is whole", async () => {
  const { shows } = await runIn("a one-shot run", ["bucket"], { columns: 40 });
  expect((await shows(/omega.*$/)).split("\n")).toEqual([
    "Which of these buckets is to be emptied",
    "for good? (arrows move, Enter accepts)",
    "> arn:aws:s3:...ustomer-uploads-eu-east",
    "  arn:aws:s3:...ustomer-uploads-eu-west",
    "  /srv/custom...ope/alpha/releases/c...",
    "  /srv/custom...ope/omega/releases/c...",
  ]);
});

test("Enter typed before a one-shot confirm appears does not answer it", async () => {
  const { shows, type, until, cursor, pid } = await runIn("a one-shot run", ["wipe"]);
  await until(() => cursor().row === 1);
  type("\r\r");
  await until(() => cursor().row === 3);
  process.kill(pid, "SIGUSR2");
  await shows(/\[Y\/n\]/);
  type("n\r");
  expect(await shows(/kept|WIPED/)).toBe("looking\n\n\nWipe? [Y/n] n\nkept");
});

test("a whole answer typed ahead does, and so does Enter once the question is there", async () => {
  const ahead = await runIn("a one-shot run", ["wipe"]);
  await ahead.shows(/looking/);
  ahead.type("n\r");
  await ahead.shows(/\nn$/);
  process.kill(ahead.pid, "SIGUSR2");
  await ahead.shows(/Wipe\? \[Y\/n\] n\nkept$/);

  const { shows, type, pid } = await runIn("a one-shot run", ["wipe"]);
  await shows(/looking/);
  process.kill(pid, "SIGUSR2");
  await shows(/\[Y\/n\]$/);
  type("\r");
  await shows(/WIPED$/);
});

test("Enter pressed twice in the shell does not answer a confirm", async () => {
  const { shows, type, pid } = await runIn("the shell", ["wipe\r"]);
  await shows(/looking/);
  process.kill(pid, "SIGUSR2");
  await shows(/\[Y\/n\]/);
  type("n\r");
  expect(await shows(/desk>$/)).toBe("looking\nWipe? [Y/n] n\nkept\ndesk>");
});

test("SIGTERM at a question is not taken for Ctrl-C", async () => {
  const { shows, pid, ended } = await runIn("a one-shot run", ["name"]);
  await shows(/Name:$/);
  process.kill(pid, "SIGTERM");
  const { exitCode, signal } = await ended;
  expect(signal ? 128 + signal : exitCode).toBe(143);
});

describe.each(["a one-shot run", "the shell"])("in %s", (place) => {
  test("a tab pasted into a password stays a tab", async () => {
    const { shows, type } = await runIn(place, ["secret"]);
    await shows(/Secret:$/);
    type("\x1b[200~a\tb\x1b[201~\r");
    await shows(/^Secret:\ngot 610962\b/);
  });

  test("so does one in any other answer, where it looks like a space", async () => {
    const { shows, type } = await runIn(place, ["name"]);
    await shows(/Name:$/);
    type("\x1b[200~a\tb\x1b[201~\r");
    await shows(/^Name: a b\n"a\\tb"/);
  });
});

test("a streamed table has a new header where a wider row moves its columns", async () => {
  const { shows } = await runIn("a one-shot run", ["hosts"]);
  expect((await shows(/\nb +up$/)).split("\n")).toEqual([
    "HOST  STATE",
    "a     up",
    "HOST                 STATE",
    "gateway.example.org  up",
    "b                    up",
  ]);
});

test("a stream that keeps growing has few headers, and none for its last column", async () => {
  const headers = async (rowOf) => {
    async function* run() {
      for (let length = 1; length <= 200; length++) yield rowOf("x".repeat(length));
    }
    return (await invoke(program({ name: "app", run }), "")).stdout.match(/NAME/g).length;
  };
  expect(await headers((name) => ({ name, id: 1 }))).toBe(10);
  expect(await headers((name) => ({ id: 1, name }))).toBe(1);
});
