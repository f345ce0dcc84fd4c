import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { promisify } from "node:util";
import ssh2 from "ssh2";
import { expect, onTestFinished, test, vi } from "vitest";
import { MODULES, ROOT } from "../../helpers/files.js";
import { packed, UNUSED } from "./support.js";

// Each test packs some hundreds of modules, and then starts several processes.
vi.setConfig({ testTimeout: 300_000 });

async function startDaemon({ run }, ...words) {
  const { stdout, stderr } = await run(["daemon", "start", "--json", ...words]);
  expect(stderr).toBe("");
  const status = JSON.parse(stdout);
  onTestFinished(() => void process.kill(status.pid, "SIGKILL"));
  return status;
}

test("mytool runs its shell, its configs, its daemon with SSH and a thread from an empty folder", async () => {
  const tool = await packed({}, join(ROOT, "examples/mytool/src/main.ts"), ...UNUSED);
  const merge = "route aggregate sample 1000 brief";
  const shell = await tool.run(["shell"], { input: `${merge}\n` });
  expect(shell.stdout + shell.stderr).toBe("1000 routes in 1000 prefixes\n");

  writeFileSync(
    join(tool.cwd, "mytool.config.ts"),
    "export default { daemon: { sshPort: 0 as number, telnetPort: 0 } };",
  );
  await tool.run(["daemon", "user", "add", "ops", "--role", "operator"], { input: "sesame\n" });
  const { ssh } = await startDaemon(tool);
  const client = new ssh2.Client().connect({ ...ssh, username: "ops", password: "sesame" });
  onTestFinished(() => void client.end());
  await once(client, "ready");
  // The daemon is killed when the test ends, which may reset the connection.
  client.on("error", () => {});
  const channel = await promisify(client.exec).call(client, merge);
  expect((await Promise.all([text(channel), text(channel.stderr)])).join("")).toBe("1000 routes in 1000 prefixes\n");
});

test("the web page, the watcher of stalls and the thread for patterns are inside", async () => {
  const main = `import { command, program } from "bosun";
    import { daemon } from "bosun/daemon";
    import { diagnostics } from "bosun/diagnostics";
    import { shell } from "bosun/shell";
    function spin() { for (const end = Date.now() + 1000; Date.now() < end; ); }
    const commands = { block: command({ run: () => void spin() }), long: command({ run: () => "a".repeat(1e6) }) };
    await program({ name: "shop", commands, plugins: [shell(), daemon({ auth: "none" }), diagnostics()] }).main();`;
  const tool = await packed({ "main.js": main }, "main.js", ...UNUSED, "--external", "ssh2");
  const { web } = await startDaemon(tool, "--web-port", "0");

  const files = {
    "console.js": join(ROOT, "dist/web/console.js"),
    "xterm.js": join(MODULES, "@xterm/xterm/lib/xterm.mjs"),
  };
  for (const [name, file] of Object.entries(files)) {
    const served = await (await fetch(`http://127.0.0.1:${web.port}/${name}`)).text();
    expect(served === readFileSync(file, "utf8"), name).toBe(true);
  }
  const attach = (line) => tool.run(["attach"], { input: `${line}\n` });
  await attach("block");
  expect((await attach("diag stalls --stacks")).stdout).toContain("spin");
  expect((await attach("long | include 'a.{999}.{999}.{999}.{999}[xz]'")).stderr).toContain(
    "it takes over 2s on one line",
  );
});
