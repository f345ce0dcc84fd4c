import { PassThrough } from "node:stream";
import { program } from "bosun";
import { expect, onTestFinished, test, vi } from "vitest";

test("Ctrl-Z on a terminal that was given to run() does not stop the process", async () => {
  const kill = vi.spyOn(process, "kill").mockReturnValue(true);
  onTestFinished(() => kill.mockRestore());
  const stdin = Object.assign(new PassThrough(), { isTTY: true, setRawMode() {} });
  const screen = Object.assign(new PassThrough(), { isTTY: true, columns: 80, rows: 24 });
  screen.once("data", () => stdin.write("a\x1ab\r"));
  let answer;
  const app = program({
    name: "app",
    async run(_values, { ask }) {
      answer = await ask.text("Name");
    },
  });
  expect(await app.run([], { stdin, stdout: screen, stderr: screen, env: {} })).toBe(0);
  expect([answer, kill.mock.calls]).toEqual(["ab", []]);
});
