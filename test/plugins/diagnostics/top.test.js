import { join } from "node:path";
import xterm from "@xterm/headless";
import { program } from "bosun";
import { serve } from "bosun/daemon";
import { diagnostics } from "bosun/diagnostics";
import { invoke } from "bosun/testing";
import { expect, onTestFinished, test } from "vitest";
import { DO, dial, ECHO, IAC, openChannel, quickAuth, sshClient } from "../../console/daemon/support.js";
import { CLI, tempFolder, tempProject } from "../../helpers/files.js";
import { openScreen } from "../../helpers/screen.js";

const app = program({ name: "shop", plugins: [diagnostics({ stalls: false })] });
const TOP = "diag top --every 100ms";
const THIRD_FRAME = /^heap .* [▁-█]{3,}$/m;

async function serveShop() {
  const folder = tempFolder();
  const socket = join(folder, "shop.sock");
  const ssh = { port: 0, hostKey: join(folder, "key") };
  const server = await serve(app, { socket, telnet: { port: 0 }, ssh, auth: quickAuth });
  onTestFinished(() => server.close());
  return { server, socket };
}

/** What a terminal at the other end of a stream shows. */
function screenOn(stream) {
  const emulator = new xterm.Terminal({ cols: 80, rows: 24, allowProposedApi: true });
  stream.on("data", (bytes) => emulator.write(bytes));
  const text = () => {
    const { active } = emulator.buffer;
    return Array.from({ length: active.length }, (_, row) => active.getLine(row).translateToString(true)).join("\n");
  };
  const until = async (expected) => {
    await expect.poll(() => text().trimEnd(), { timeout: 30_000 }).toMatch(expected);
    return text();
  };
  return { until, type: (keys) => stream.write(keys) };
}

const SESSIONS = {
  "a local shell"() {
    const cwd = tempProject({
      "shop.js": `import { program } from "bosun"; import { shell } from "bosun/shell"; import { diagnostics } from "bosun/diagnostics";
        await program({ name: "shop", plugins: [shell(), diagnostics()] }).main();`,
    });
    return openScreen(process.execPath, ["shop.js"], { cwd, env: { HOME: cwd } });
  },
  "the socket": async () => openScreen(process.execPath, [CLI, "attach", (await serveShop()).socket]),
  async telnet() {
    const { stream } = dial((await serveShop()).server.ports.telnet);
    stream.write(Buffer.concat([Buffer.of(IAC, DO, ECHO), Buffer.from("viewer\r\nviewer\r\n")]));
    return screenOn(stream);
  },
  SSH: async () => screenOn(await openChannel(await sshClient((await serveShop()).server), "shell")),
};

test.each(Object.keys(SESSIONS))("top redraws in place on %s, and leaves its last figures", async (channel) => {
  const screen = await SESSIONS[channel]();
  await screen.until(/shop>$/);
  screen.type(`${TOP}\r`);
  expect((await screen.until(THIRD_FRAME)).match(/^cpu /gm)).toHaveLength(1);

  screen.type("\x03");
  const text = await screen.until(/shop>$/);
  expect(text.match(/^cpu +[\d.]+% +peak +[\d.]+% +[▁-█]+$/gm)).toHaveLength(1);
  expect(text).not.toContain("Ctrl-C ends");
  expect(text).toMatch(/\nhandles .*\n\^C\nshop>/);
});

test("top redraws in place as the one command of attach, on a narrow terminal too", async () => {
  const screen = openScreen(process.execPath, [CLI, "attach", (await serveShop()).socket, TOP], { columns: 44 });
  expect((await screen.until(THIRD_FRAME)).match(/^cpu /gm)).toHaveLength(1);
  screen.type("\x03");
  expect((await screen.ended).signal).toBe(2);
  expect(screen.text().match(/^cpu /gm)).toHaveLength(1);
});

test("without a terminal, top is a stream of records of numbers", async () => {
  const { stdout } = await invoke(app, `${TOP} --count 2 --json`);
  const numbers = ["uptime", "cpu", "loopUse", "loopDelay", "rss", "heapUsed", "heapLimit", "external", "handles"];
  const record = { pid: process.pid, ...Object.fromEntries(numbers.map((key) => [key, expect.any(Number)])) };
  expect(
    stdout
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line)),
  ).toMatchObject([record, record]);
});

test("a block of the event loop is in the next reading's delay", async () => {
  const block = setInterval(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 80), 1);
  const { value } = await invoke(app, "diag summary").finally(() => clearInterval(block));
  expect(value.loopDelay).toBeGreaterThanOrEqual(69);
});
