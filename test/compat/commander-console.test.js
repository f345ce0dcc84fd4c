import { once } from "node:events";
import { join } from "node:path";
import ssh2 from "ssh2";
import { expect, onTestFinished, test } from "vitest";
import { ROOT, tempFolder } from "../helpers/files.js";
import { node, start } from "../helpers/process.js";
import { openScreen } from "../helpers/screen.js";

const MAIN = join(ROOT, "examples/commander-console/dist/main.js");

test("at a terminal, TAB completes commander's commands and choices", async () => {
  const screen = openScreen(process.execPath, [MAIN], { env: { XDG_STATE_HOME: tempFolder() } });
  await screen.until("pizzeria>");
  screen.type("ord\tla\t--cr\td\t");
  await screen.until("pizzeria> order large --crust deep");
  screen.type("\r");
  expect(await screen.until("Order 1")).toContain("Order 1: large, deep crust, plain");
});

test("over SSH, output reaches the operator and process.exit ends only the command", async () => {
  const env = { XDG_STATE_HOME: tempFolder() };
  await node([MAIN, "daemon", "user", "add", "ops"], { env, input: "right-horse\n" });
  const daemon = start(process.execPath, [MAIN, "daemon", "run", "--ssh-port", "0"], { env });
  const port = Number(/port (\d+)/.exec((await daemon.until(" port ")).stdout)[1]);
  const client = new ssh2.Client().on("error", () => {});
  onTestFinished(() => void client.destroy());
  await once(client.connect({ host: "127.0.0.1", port, username: "ops", password: "right-horse" }), "ready");
  const exec = async (line) => {
    // The status may come in the same packet as the channel, so the listener cannot wait for a promise.
    const watch = (channel) => Promise.all([once(channel, "exit"), channel.toArray(), channel.stderr.toArray()]);
    const [[code], ...texts] = await new Promise((resolve, reject) =>
      client.exec(line, (error, channel) => (error ? reject(error) : resolve(watch(channel)))),
    );
    return [code, ...texts.map((chunks) => chunks.join(""))];
  };

  expect(await exec("order small -t ham egg")).toEqual([0, "Order 1: small, thin crust, ham and egg\n", ""]);
  expect(await exec("serve 9")).toEqual([1, "", expect.stringMatching(/^There is no order 9\n/)]);
  expect(await exec("order large")).toEqual([0, "Order 2: large, thin crust, plain\n", ""]);
  expect(daemon.seen.stdout).not.toContain("Order");
});
