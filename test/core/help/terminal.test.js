import { expect, test } from "vitest";
import { tempProject } from "../../helpers/files.js";
import { node } from "../../helpers/process.js";
import { openScreen } from "../../helpers/screen.js";

const SOURCE = `
import { program } from "bosun";
await program({ name: "app", description: "one two three four five six seven eight nine ten", run() {} }).main();
`;

async function show(word, options) {
  const screen = openScreen(process.execPath, ["app.js", word], { cwd: tempProject({ "app.js": SOURCE }), ...options });
  await screen.until(word === "--help" ? "Show help" : "unknown option");
  return screen;
}

test("help is coloured on a terminal, and wrapped to its width", async () => {
  const screen = await show("--help", { columns: 40 });
  expect(screen.bytes()).toContain("\x1b[1mUsage:\x1b[22m");
  expect(screen.text()).toContain("one two three four five six seven eight\nnine ten\n");
});

test("an error's prefix is red on a terminal", async () => {
  expect((await show("--nope")).bytes()).toContain("\x1b[31mapp: \x1b[39m");
});

test.each([{ NO_COLOR: "1" }, { TERM: "dumb" }])("there is no colour under %j", async (env) => {
  for (const screen of await Promise.all([show("--help", { env }), show("--nope", { env })])) {
    expect(screen.bytes()).not.toContain("\x1b");
  }
});

test("there is no colour in a pipe", async () => {
  const { stdout } = await node(["app.js", "--help"], {
    cwd: tempProject({ "app.js": SOURCE }),
    env: { TERM: "xterm" },
  });
  expect(stdout).toMatch(/^Usage: app/);
  expect(stdout).not.toContain("\x1b");
});
