import { chmodSync, chownSync } from "node:fs";
import { join } from "node:path";
import { command, plugin, program, t } from "bosun";
import { config } from "bosun/launch";
import { mcp } from "bosun/mcp";
import { shell } from "bosun/shell";
import { invoke } from "bosun/testing";
import { describe, expect, onTestFinished, test } from "vitest";
import { slashed, tempFolder, tempProject } from "../../helpers/files.js";
import { node } from "../../helpers/process.js";
import { connect } from "../mcp/connect.js";

function tool(settings, plugins = []) {
  const show = command({
    mcp: true,
    options: { port: t.port({ env: "PORT", default: 1 }) },
    run: ({ port }, ctx) => `${port} from ${ctx.source("port")}`,
  });
  const send = command({
    options: { tcp: t.flag({ env: "TCP" }), udp: t.flag({ env: "UDP" }) },
    rules: [{ conflicts: ["tcp", "udp"] }],
    run: (values) => values,
  });
  const login = command({ mcp: true, args: { token: t.string({ env: "TOKEN" }) }, run: ({ token }) => token });
  const env = command({ run: (_values, ctx) => ({ ...ctx.env }), text: () => "" });
  const commands = { show, send, login, env };
  return program({
    name: "tool",
    commands,
    plugins: [config({ dotenv: true, ...settings }), shell(), mcp(), ...plugins],
  });
}

/** The result, with the folder's path as `.`. */
async function run(files, line, { settings, plugins, ...options } = {}) {
  const cwd = tempFolder(files);
  const { code, value, stdout, stderr } = await invoke(tool(settings, plugins), line, { cwd, ...options });
  const short = (text) => slashed(text.replaceAll(cwd, ".")).trimEnd();
  return { code, value, stdout: short(stdout), stderr: short(stderr) };
}

const read = (text) => run({ ".env": text }, "env");

describe("a variable of the file", () => {
  const files = { ".env": "PORT=2", ".toolrc": "port: 3" };

  test("wins over a config file, and its source names the file", async () => {
    expect((await run(files, "show")).stdout).toBe("2 from env:./.env");
  });

  test("loses to the command line and to the real environment, even to an empty variable", async () => {
    expect((await run(files, "show --port 4")).stdout).toBe("4 from command-line");
    expect((await run(files, "show", { env: { PORT: "5" } })).stdout).toBe("5 from env");
    expect((await run(files, "show", { env: { PORT: "" } })).stdout).toBe("3 from config:./.toolrc");
  });

  test("has that rank in a conflict too", async () => {
    expect((await run({ ".env": "UDP=1" }, "send", { env: { TCP: "1" } })).value).toEqual({ tcp: true, udp: false });
    expect((await run({ ".env": "UDP=1", ".toolrc": "tcp: true" }, "send")).value).toEqual({ tcp: false, udp: true });
  });

  test("is in ctx.env, and never in process.env", async () => {
    const { value } = await run({ ".env": "FROM_FILE=a\nB=b" }, "env", { env: { B: "real" } });
    expect([value, process.env.FROM_FILE]).toEqual([{ FROM_FILE: "a", B: "real" }, undefined]);
  });

  test("feeds a plugin's option", async () => {
    const options = { zone: t.string({ env: "ZONE", required: true }) };
    const plugins = [plugin({ name: "zoned", options, before: (ctx, _values, { zone }) => ctx.print(zone) })];
    expect((await run({ ".env": "ZONE=eu" }, "env", { plugins })).stdout).toBe("eu");
  });

  test("that is wrong is a usage error that names the file", async () => {
    const { code, stderr } = await run({ ".env": "PORT=http" }, "show");
    expect([code, stderr]).toEqual([2, expect.stringContaining("PORT in ./.env")]);
  });

  test("cannot choose the config file", async () => {
    const result = await run({ ".env": "RC=a.yaml", "a.yaml": "port: 3" }, "show", { settings: { env: "RC" } });
    expect(result.stdout).toBe("1 from default");
    expect(result.stderr).toBe("warning: ./.env: RC is ignored: only the real environment can name the config file");
  });
});

describe("the files", () => {
  test("are read only if the program asks", async () => {
    expect((await run({ ".env": "PORT=2" }, "show", { settings: { dotenv: false } })).stdout).toBe("1 from default");
  });

  test("may be a list, in which the first wins and a missing one is passed over", async () => {
    const settings = { dotenv: [".env.test", ".env.local", ".env"] };
    const { value } = await run({ ".env.local": "A=local", ".env": "A=shared\nB=shared" }, "env", { settings });
    expect(value).toEqual({ A: "local", B: "shared" });
  });

  test("are those of --cwd, also for the lines of a shell", async () => {
    const files = { ".env": "PORT=2", "sub/.env": "PORT=3\noops" };
    expect(await run(files, "shell --cwd sub", { stdin: "show\nshow\n" })).toMatchObject({
      stdout: "3 from env:./sub/.env\n3 from env:./sub/.env",
      stderr: "warning: ./sub/.env:2: the line is ignored: it is not NAME=value",
    });
  });

  test("do not include a folder of that name", async () => {
    expect(await run({ ".env/pyvenv.cfg": "" }, "show")).toMatchObject({ stdout: "1 from default", stderr: "" });
  });

  test("do not include another user's in a shared folder", async ({ skip }) => {
    skip(process.geteuid?.() !== 0, "another user");
    const cwd = tempFolder({ ".env": "PORT=2" });
    chmodSync(cwd, 0o1777);
    chownSync(join(cwd, ".env"), 4321, 4321);
    const { value, stderr } = await invoke(tool(), "show", { cwd });
    expect([value, stderr]).toEqual(["1 from default", expect.stringContaining("it belongs to another user")]);
  });

  test("supply what an MCP client need not give", async () => {
    const cwd = tempFolder({ ".env": "TOKEN=t0\nPORT=2" });
    const { client, call } = await connect(tool(), { argv: ["mcp", "--cwd", cwd] });
    expect((await client.listTools()).tools.map((one) => one.inputSchema.required)).toEqual([undefined, undefined]);
    expect((await call("show")).structuredContent).toEqual({ result: `2 from env:${join(cwd, ".env")}` });
  });
});

describe("the format", () => {
  const TEXT = `# note\n\nexport A = 1 # one\nB="two\n# lines"\nC='a#b\\n'\nD="a\\nb"\nE=\nF={"k":"v"}\nG=é\nA=last\n#A=no`;

  test.each([
    ["UTF-8", TEXT],
    ["a byte-order mark and CRLF", `\ufeff${TEXT.replaceAll("\n", "\r\n")}`],
    ["UTF-16", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
  ])("is dotenv's, in %s", async (_name, text) => {
    const value = { A: "last", B: "two\n# lines", C: "a#b\\n", D: "a\nb", E: "", F: '{"k":"v"}', G: "é" };
    const result = await read(text);
    expect([result.value, result.stderr]).toEqual([value, ""]);
  });

  test.each([
    ['A=1\nB="secret\nC=3', './.env:2: B: its " is not closed, or text follows the closing one'],
    ['B="secret\nC="3"', './.env:1: B: its " is not closed'],
    ["B='secret' more", "./.env:1: B: its ' is not closed"],
    ["B=“secret”", "./.env:1: B: found a curly quote “ (U+201C); type a plain one"],
    ["B=secret\u200b", "./.env:1: B: found a zero-width space (U+200B); delete it"],
    [Buffer.from("B=secret\xe9", "latin1"), "./.env:1: not valid UTF-8"],
  ])("refuses what would be misread, without showing it (%#)", async (text, message) => {
    const { code, stderr } = await read(text);
    expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
    expect(stderr).not.toContain("secret");
  });

  test("warns of the first ten lines that set nothing, and reads on", async () => {
    const { value, stderr } = await read(`${"secret\n".repeat(50)}A=1`);
    expect(value).toEqual({ A: "1" });
    expect(stderr.split("\n").slice(9)).toEqual([
      "warning: ./.env:10: the line is ignored: it is not NAME=value",
      "warning: ./.env: more lines are ignored",
    ]);
  });

  test.each([
    ["ab#cd", "ab", "ends at the #, which starts a comment"],
    [`$\{OTHER}`, `$\{OTHER}`, "is taken as written: other variables are not expanded"],
  ])("warns that %s is not what it seems, if a parameter takes it", async (written, value, warning) => {
    const files = { ".env": `TOKEN=${written}` };
    const stderr = expect.stringContaining(`warning: ./.env:1: TOKEN ${warning}`);
    expect(await run(files, "login")).toMatchObject({ value, stderr });
    expect((await run(files, "show")).stderr).toBe("");
  });
});

describe("in a process", () => {
  const MAIN = `
    import { command, program, t } from "bosun";
    import { daemon } from "bosun/daemon";
    import { config } from "bosun/launch";
    const show = command({
      options: { port: t.port({ env: "PORT", default: 1 }) },
      run: ({ port }, ctx) => [port, ctx.user ? "daemon" : "local", process.env.PORT ?? "unset"].join(" "),
    });
    const plugins = [config({ dotenv: !process.env.PLAIN }), daemon({ forward: true })];
    await program({ name: "tool", commands: { show }, plugins }).main();
  `;

  test("a forwarded run has its caller's file, and a session has the daemon's", async () => {
    const root = tempProject({ "main.js": MAIN, ".env": "PORT=2", "mine/.env": "PORT=3", "bare/a": "" });
    const env = { HOME: root, XDG_RUNTIME_DIR: tempFolder() };
    const tool = async (folder, words, input) => {
      const { stdout, stderr } = await node([join(root, "main.js"), ...words], { cwd: join(root, folder), env, input });
      return stdout + stderr;
    };
    onTestFinished(() => tool(".", ["daemon", "stop"]));
    await tool(".", ["daemon", "start"]);
    expect(
      await Promise.all([tool("mine", ["show"]), tool("bare", ["show"]), tool("mine", ["attach"], "show\n")]),
    ).toEqual(["3 daemon unset\n", "1 daemon unset\n", "2 daemon unset\n"]);
  });

  test("a program that does not ask loads nothing to read one", async () => {
    const cwd = tempProject({
      "main.js": MAIN,
      ".env": "PORT=2",
      ".toolrc.json": "{}",
      "hooks.js": `import { writeSync } from "node:fs";
        export const load = (url, context, next) => (writeSync(1, url + "\\n"), next(url, context));`,
      "watch.js": 'import { register } from "node:module"; register("./hooks.js", import.meta.url);',
    });
    const loaded = async (env) => (await node(["--import", "./watch.js", "main.js", "show"], { cwd, env })).stdout;
    expect(await loaded({ HOME: cwd })).toContain("dotenv");
    expect(await loaded({ HOME: cwd, PLAIN: "1" })).not.toContain("dotenv");
  });
});
