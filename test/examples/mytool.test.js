import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { MYTOOL, tool } from "../console/lifecycle/tool.js";
import { run as runProgram } from "../helpers/process.js";
import { openScreen } from "../helpers/screen.js";
import { testWith } from "../helpers/system.js";

const ADD = "route add 172.16.1.0 netmask 255.255.255.0 gateway 172.16.2.254".split(" ");
const ADDED = "Added route 172.16.1.0/24 -> 172.16.2.254\n";
const ROUTES = "PREFIX         GATEWAY\n172.16.1.0/24  172.16.2.254";
const ADD_HELP =
  "        add <ipv4>: Network address\n    netmask <ipv4>: Netmask\n    gateway <ipv4>: Gateway address\n";
const TOP_HELP =
  "            route: Network routes\n              arp: Address resolution\n              egp: Exterior gateway protocols\n             icmp: Icmp utility\n";

async function exploreWithTab({ until, type }) {
  const press = (keys, expected) => type(keys) ?? until((text) => text.endsWith(expected));
  await until(/mytool>$/);
  type("\t");
  await until(`mytool>\n${TOP_HELP}`);
  await press("ro\t", "mytool> route");
  type("\t");
  await until(
    "mytool> route\n              add: Add route\n              del: Delete route\n             show: Show routes\n",
  );
  await press("add\t", `mytool> route add\n${ADD_HELP}mytool> route add`);
  await press("\t", "mytool> route add\n        add <ipv4>: Network address\nmytool> route add");
  await press("?", `mytool> route add ?\nHelp: route add\n${ADD_HELP}mytool> route add`);
  return press("\x15route show\r", "254\nmytool>");
}

test("as a command, in either grammar", async () => {
  const { run } = tool(MYTOOL);
  expect(await run(ADD)).toMatchObject({ code: 0, stdout: ADDED });
  expect(await run(ADD.map((word) => word.replace(/^(netmask|gateway)$/, "--$1")))).toMatchObject({
    code: 0,
    stdout: ADDED,
  });
  expect(await run(["route", "add?"])).toMatchObject({ code: 0, stdout: `Help: route add\n${ADD_HELP}` });
  expect((await run(["route", "show"])).stdout).toBe(`${ROUTES}\n`);
});

test("as a shell", async () => {
  const { run, screen } = tool(MYTOOL);
  await run(ADD);
  const text = await exploreWithTab(screen([]));
  expect(text.startsWith(`Mytool v.1.0.0\nHelp:\n${TOP_HELP}`)).toBe(true);
  expect(text).toContain(ROUTES);
});

testWith("telnet")("as a daemon, with its port from a config file", async () => {
  const { run, startDaemon, home } = tool(MYTOOL);
  await run(ADD);
  await run(["daemon", "user", "add", "ops"], { input: "sesame\n" });
  writeFileSync(join(home, "mytool.config.toml"), "[daemon]\ntelnetPort = 0\n");
  const { port } = (await startDaemon()).telnet;
  expect(port).not.toBe(2323);
  const screen = openScreen("telnet", ["127.0.0.1", String(port)]);
  await screen.until("Username:");
  screen.type("ops\r");
  await screen.until("Password:");
  screen.type("sesame\r");
  expect(await exploreWithTab(screen)).toContain(ROUTES);
  screen.type("route show --config mytool.config.toml\r");
  await screen.until("--config and --cwd cannot be used through a daemon");
});

test("the tables are kept, refuse what is wrong, and lose nothing to runs at the same time", async () => {
  const { run, home } = tool(MYTOOL);
  await Promise.all(
    [ADD, ["arp", "add", "10.0.0.1", "mac", "00-00-5E-00-53-01"], ["egp", "add", "10.0.0.2", "as", "64500"]].map(
      (words) => run(words),
    ),
  );
  expect(JSON.parse(readFileSync(join(home, ".local/state/mytool/tables.json"), "utf8"))).toMatchObject({
    version: 1,
    routes: [{ prefix: "172.16.1.0/24" }],
    arp: [{ address: "10.0.0.1", mac: "00:00:5e:00:53:01" }],
    neighbors: [{ address: "10.0.0.2", as: 64500 }],
  });
  const lines = [
    "route add 10.0.0.1 netmask 255.0.0.0",
    "route add 10.0.0.0 netmask 255.0.255.0",
    "route del 172.16.1.0",
    "route del 172.16.1.0",
    "arp flush yes",
    "egp del 10.0.0.2",
  ];
  const { stdout, stderr } = await run(["shell", "-k"], { input: lines.join("\n") });
  expect(stdout).toBe("Deleted route 172.16.1.0/24 -> 172.16.2.254\nDeleted 1 entry\nDeleted neighbor 10.0.0.2\n");
  expect(stderr).toMatch(
    /line 1: .*Did you mean "10.0.0.0"\?\n.*line 2: netmask: .*\n.*line 4: there is no route to 172.16.1.0\n$/,
  );
});

testWith("ping", "ping -c 1 127.0.0.1")("icmp ping streams the system's ping", async () => {
  const { child, until, ended } = tool(MYTOOL).start(["icmp", "ping", "127.0.0.1", "count", "1000"]);
  await until("bytes from 127.0.0.1");
  child.kill("SIGINT");
  expect((await ended).signal).toBe("SIGINT");
});

testWith("python3-netmiko", "/usr/bin/python3 -c 'import netmiko'")(
  "netmiko drives it as a router, over SSH and telnet",
  async () => {
    const { run, startDaemon } = tool(MYTOOL);
    await run(ADD);
    await run(["daemon", "user", "add", "ops", "--role", "viewer", "--enable-role", "admin"], { input: "sesame\n" });
    const { telnet, ssh } = await startDaemon(["--telnet-port=0", "--ssh-port=0"]);
    const script = fileURLToPath(new URL("netmiko-session.py", import.meta.url));
    const drive = async (driver, { port }, name) => {
      const { stdout, stderr } = await runProgram("/usr/bin/python3", [script, driver, String(port), "sesame", name]);
      const seen = JSON.parse(stdout || JSON.stringify({ stderr }));
      expect(seen).toMatchObject({ prompt: "mytool>", routes: ROUTES, enabled: "mytool#", disabled: "mytool>" });
      expect(seen.configured).toContain(`mytool(config interface ${name})# address 192.0.2.1/24\n`);
      expect(seen.interfaces).toBe(`${name}  192.0.2.1/24  uplink by ${driver}`);
    };
    await Promise.all([drive("cisco_ios", ssh, "eth0"), drive("cisco_ios_telnet", telnet, "eth1")]);
  },
);
