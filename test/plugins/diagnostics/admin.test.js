import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { command, program } from "bosun";
import { serve } from "bosun/daemon";
import { diagnostics } from "bosun/diagnostics";
import { mcp } from "bosun/mcp";
import { invoke } from "bosun/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import { dial, quickAuth } from "../../console/daemon/support.js";
import { CLI, modeOf, tempFolder } from "../../helpers/files.js";
import { openScreen } from "../../helpers/screen.js";
import { connect } from "../mcp/connect.js";
import { machine, STAY } from "./support.js";

const shop = (options) => program({ name: "shop", plugins: [diagnostics({ stalls: false, ...options })] });
const db = { orders: new Map([[17, "paid"]]), count: async () => 3 };

/** Serves on telnet. `as(role)` logs in. */
async function serveShop(options, { roles } = {}) {
  const audit = [];
  const settings = { telnet: { port: 0 }, auth: quickAuth, roles, audit: (entry) => audit.push(entry) };
  const server = await serve(shop(options), settings);
  onTestFinished(() => server.close());
  const as = async (role) => {
    const client = dial(server.ports.telnet);
    await client.say(`${role}\r\n${role}`, "shop> ");
    return (line) => client.say(line, "shop> ");
  };
  return { as, audit };
}

const WATCHING = ["summary", "top"];
const HUNTING = [...WATCHING, "cpu", "allocations", "stalls", "requests", "handles"];
const offered = async (say) => (await say("help diag")).match(/(?<=^ {2})[a-z][a-z-]+/gm).sort();

test.each([
  [undefined, "viewer", WATCHING],
  [undefined, "operator", HUNTING],
  [undefined, "admin", [...HUNTING, "heap-snapshot", "eval"]],
  [["guest", "staff", "lead", "owner"], "lead", HUNTING],
  [["guest", "staff", "lead", "owner"], "owner", [...HUNTING, "heap-snapshot", "eval"]],
])("of the roles %j, %s has its own commands", async (roles, role, commands) => {
  const { as } = await serveShop({ eval: { db }, roles }, { roles });
  expect(await offered(await as(role))).toEqual(commands.toSorted());
});

test("eval is absent unless it is asked for", async () => {
  expect((await invoke(shop(), "diag eval 1")).code).toBe(2);
});

test("eval needs the server's highest role, even one that the plugin was not told of", async () => {
  const { as } = await serveShop({ eval: { db } }, { roles: ["viewer", "operator", "admin", "root"] });
  expect(await (await as("admin"))("diag eval 1")).toContain("% eval needs the role root");
  expect(await (await as("root"))("diag eval 6*7")).toContain("42");
});

test.each([
  ["db.orders", "Map(1) { 17 => 'paid' }\n"],
  ["await db.count() + 1; ", "4\n"],
  ["const n = await db.count(); return { n } // twice", "{ n: 3 }\n"],
  ["'\\x1b[2J'", "'\\x1B[2J'\n"],
])("eval %s", async (code, stdout) => {
  expect(await invoke(shop({ eval: { db } }), ["diag", "eval", code])).toMatchObject({ code: 0, stdout });
});

test.each([
  ["cache.size", "ReferenceError: cache is not defined"],
  ["db.count(", "SyntaxError: Unexpected token '}'"],
  ["for (;;);", "the code was stopped after 50 ms. Allow it more with --timeout"],
])("eval %s fails", async (code, message) => {
  const { error } = await invoke(shop({ eval: { db } }), [
    "diag",
    "eval",
    code,
    "--timeout",
    code.startsWith("for") ? "50ms" : "1m",
  ]);
  expect(error).toMatchObject({ code: "eval-failed", message });
});

test("eval is audited whole, with what passes for a password", async () => {
  const { as, audit } = await serveShop({ eval: { db } });
  const line = `diag eval "['redis://app:hunter2@cache', ${"1, ".repeat(10_000)}].length"`;
  expect(await (await as("admin"))(line)).toContain("10001");
  expect(audit.slice(1).map((entry) => entry.command ?? entry.line)).toEqual([line, line]);
});

test("a heap snapshot is refused, with figures, if the process's limit would not hold it", async () => {
  const snapshotFolder = tempFolder();
  const limit = vi.spyOn(process, "availableMemory").mockReturnValue(50e6);
  onTestFinished(() => limit.mockRestore());
  const { error } = await invoke(shop({ snapshotFolder }), "diag heap-snapshot --yes");

  expect(error.code).toBe("not-enough-memory");
  expect(error.message).toMatch(
    /this [\d.]+ MB heap may need [\d.]+ [MG]B of memory, and the process's limit leaves 50.0 MB/,
  );
  expect(readdirSync(snapshotFolder)).toEqual([]);
});

test("a heap snapshot is written after a warning and a yes, and only its owner can read it", async () => {
  const TMPDIR = tempFolder();
  const { launch, bosun, env } = machine({ "server.js": `globalThis.kept = new (class OrderCache {})(); ${STAY}` });
  await launch("server.js", { env: { TMPDIR } }).until("ready");
  expect(await bosun(["attach", "server", "diag", "heap-snapshot"])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/^warning: a snapshot of this .*--yes/s),
  });
  expect(readdirSync(TMPDIR)).toEqual([]);

  const screen = openScreen(process.execPath, [CLI, "attach", "server", "diag", "heap-snapshot"], { env });
  await screen.until("Write it?");
  screen.type("y\r");
  expect((await screen.ended).exitCode).toBe(0);
  const file = join(TMPDIR, readdirSync(TMPDIR)[0]);
  expect(modeOf(file)).toBe(0o600);
  expect(JSON.parse(readFileSync(file, "utf8")).strings).toContain("OrderCache");
});

test.each([
  [undefined, []],
  [true, ["allocations", "cpu", "handles", "requests", "stalls", "summary"]],
])("with mcp: %s, a model's tools are %j", async (isOffered, names) => {
  const plugins = [diagnostics({ mcp: isOffered, eval: { db } }), mcp({ role: "admin" })];
  const ping = command({ mcp: true, run: () => "pong" });
  const client = await connect(program({ name: "shop", commands: { ping }, plugins }));
  expect((await client.names()).sort()).toEqual([...names.map((name) => `diag_${name}`), "ping"]);
});
