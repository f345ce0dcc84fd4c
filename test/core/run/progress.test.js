import { program } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { tempProject } from "../../helpers/files.js";
import { openScreen } from "../../helpers/screen.js";

const SOURCE = `
import { once } from "node:events";
import { command, program } from "bosun";

const signalled = () => {
  const timer = setTimeout(() => {}, 60_000);
  return once(process, "SIGUSR2").then(() => clearTimeout(timer));
};
await program({
  name: "app",
  commands: {
    spin: command({
      async run(_, ctx) {
        let step = signalled();
        const spinner = ctx.spinner("Connecting");
        await step;
        step = signalled();
        ctx.print("connected");
        spinner.update("Reading \\x1b[2J");
        await step;
        return "done";
      },
    }),
    copy: command({
      async run(_, ctx) {
        const step = signalled();
        ctx.progress({ label: "Copying", total: 4e6, unit: "bytes" }).advance(1e6);
        await step;
        throw new Error("link down");
      },
    }),
  },
}).main();
`;
const open = (name, options) =>
  openScreen(process.execPath, ["app.js", name], { cwd: tempProject({ "app.js": SOURCE }), ...options });

test("a spinner stays below the output and is erased at the end", async () => {
  const screen = open("spin");
  await screen.until(/^. Connecting$/);
  process.kill(screen.pid, "SIGUSR2");
  await screen.until(/^connected\n. Reading \\u001b\[2J$/);
  process.kill(screen.pid, "SIGUSR2");
  expect(await screen.until("done")).toBe("connected\ndone");
});

test("progress shows a bar, the rate and the time left, and makes way for an error", async () => {
  const screen = open("copy");
  await screen.until(/^Copying \[#+-+] {2}25% {2}1 MB\/4 MB {2}[\d.]+ .B\/s {2}\w+ left$/);
  process.kill(screen.pid, "SIGUSR2");
  expect(await screen.until("link down")).toBe("app: link down");
});

test("a narrow terminal cuts the line, so that it can be erased", async () => {
  const screen = open("copy", { columns: 30 });
  await screen.until("25%");
  process.kill(screen.pid, "SIGUSR2");
  expect(await screen.until("link down")).toBe("app: link down");
});

test("both are silent when stderr is no terminal", async () => {
  const run = async (_, ctx) => {
    ctx.spinner("Connecting").update("Reading");
    const bar = ctx.progress({ total: 2 });
    await new Promise(setImmediate);
    bar.advance();
    bar.stop();
  };
  expect(await invoke(program({ name: "app", run }), "")).toMatchObject({ code: 0, stdout: "", stderr: "" });
});
