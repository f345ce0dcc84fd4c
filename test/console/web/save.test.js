import { command } from "bosun";
import { expect, test } from "vitest";
import { run, serveWeb, terminal } from "./support.js";

/** Types a line. Resolves to what the screen then shows, and to the file that the page was sent, if any. */
async function saving(line, commands) {
  const shell = await terminal((await serveWeb({ commands })).url);
  await shell.until("lab> ");
  const screen = await shell.say(line, "\nlab> ");
  return { screen, ...fileIn(shell) };
}

function fileIn({ messages }) {
  const bytes = Buffer.concat(messages.flatMap(({ data }) => (data ? [Buffer.from(data, "base64")] : [])));
  return { name: messages.at(-1)?.name, text: bytes.toString("latin1") };
}

test("the output goes to the file and not to the screen, with no terminal to format for", async () => {
  const report = command({
    run(_, ctx) {
      ctx.log.warn("careful");
      return Buffer.from(`\xff\0 ${ctx.stdout.isTTY}\r\n`, "latin1");
    },
  });
  expect(await saving("report | save a.bin", { report })).toEqual({
    screen: expect.stringMatching(/careful.*\r\nSent a.bin to your browser \(14 bytes\)\r\nlab> $/),
    name: "a.bin",
    text: "\xff\0 undefined\r\n",
  });
});

test.each([
  ["listAll | sort id -r | csv | save a", /^id\r?\n2\r?\n1\r?\n$/],
  ["numbers | head 2 | save a", /^n1\nn2\n$/],
  ["numbers 1 | include x | save a", /^$/],
])("it follows other filters: %s", async (line, text) => {
  expect(await saving(line)).toMatchObject({ name: "a", text: expect.stringMatching(text) });
});

test("a file that was interrupted is named as a part", async () => {
  const noisy = command({
    async *run(_, ctx) {
      yield "first";
      ctx.log("begun");
      await new Promise(() => {});
    },
  });
  const shell = await terminal((await serveWeb({ commands: { noisy } })).url);
  await shell.say("noisy | save a.txt", "begun");
  await shell.say("\x03", "Sent a.txt.partial");
  expect(fileIn(shell)).toEqual({ name: "a.txt.partial", text: "first\n" });
});

test.each([
  ["fail 3 | save a", "it failed"],
  ["echo a | save ../a", "your browser chooses the folder"],
  ["echo a | save a | count", "nothing is left for count"],
  ["echo a | save a &", "a job cannot save a file"],
])("%s saves nothing", async (line, message) => {
  expect(await saving(line)).toEqual({ screen: expect.stringContaining(message), name: undefined, text: "" });
});

test("only a page has it", async () => {
  const { body } = await run((await serveWeb()).url, { line: "echo a | save a" });
  expect(body.error.message).toContain('unknown filter "save"');
});
