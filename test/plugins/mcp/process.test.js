import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { expect, onTestFinished, test } from "vitest";
import { copyBosun, tempFolder, tempProject } from "../../helpers/files.js";
import { node, start } from "../../helpers/process.js";
import { skipOnWindows } from "../../helpers/system.js";
import { texts } from "./connect.js";

const MAIN = `
import { command, lazy, program, t } from "bosun";
import { mcp } from "bosun/mcp";
await program({
  name: "kit",
  plugins: [mcp()],
  commands: {
    noisy: lazy({
      load() {
        console.log("loading");
        return command({
          mcp: true,
          args: { word: t.string() },
          async run({ word }) {
            process.stdout.write("stray");
            await new Promise(setImmediate);
            console.log("logged", word);
            return { word };
          },
        });
      },
    }),
    hang: command({
      mcp: true,
      run(_values, ctx) {
        ctx.defer(() => process.stderr.write("cleaned\\n"));
        process.stderr.write("hanging\\n");
        return new Promise(() => setTimeout(() => {}, 50_000));
      },
    }),
  },
}).main();
`;

const server = () => [join(tempProject({ "main.js": MAIN }), "main.js"), "mcp"];
const request = (name, values) =>
  `${JSON.stringify({ jsonrpc: "2.0", id: 1, method: "tools/call", params: { name, arguments: values } })}\r\n`;

test("stray output cannot corrupt the stream, and console.log goes to its own call", async () => {
  const client = new Client({ name: "test", version: "1" });
  const faults = [];
  client.onerror = (error) => faults.push(error);
  onTestFinished(() => client.close());
  await client.connect(new StdioClientTransport({ command: process.execPath, args: server(), stderr: "ignore" }));
  const results = await Promise.all(["a", "b"].map((word) => client.callTool({ name: "noisy", arguments: { word } })));
  expect(results.map(texts)).toEqual([
    ['{"word":"a"}', "logged a"],
    ['{"word":"b"}', "logged b"],
  ]);
  expect(faults).toEqual([]);
});

test("piped requests are answered, past a line that is not one, and the server then exits", async () => {
  const { code, stdout, stderr } = await node(server(), { input: `oops\n${request("noisy", { word: "a" })}` });
  expect(JSON.parse(stdout).result.structuredContent).toEqual({ word: "a", _printed: { stdout: "logged a" } });
  expect(stderr).toBe("loading\nwarning: ignored a line that is not a JSON-RPC message\nstray");
  expect(code).toBe(0);
});

test.each([
  ["the client closes stdin", (child) => child.stdin.end()],
  ["it gets SIGTERM", (child) => child.kill("SIGTERM")],
])("when %s, a call that hangs is cleaned up and the server ends", async (name, stop) => {
  if (name.includes("SIGTERM")) skipOnWindows("signals");
  const { child, until, ended } = start(process.execPath, server());
  child.stdin.write(request("hang"));
  await until("hanging");
  stop(child);
  expect(await ended).toMatchObject({ stdout: "", stderr: "loading\nhanging\ncleaned\n" });
});

test("a message over 10 MiB ends the server with an error", async () => {
  const { child, ended } = start(process.execPath, server());
  child.stdin.write("x".repeat(10 * 1024 * 1024 + 1));
  const { code, stderr } = await ended;
  expect(stderr).toContain("kit: the connection is closed: ReadBuffer exceeded maximum size of 10485760 bytes\n");
  expect(code).toBe(1);
});

test("without the SDK, the message says how to install it", async () => {
  const folder = tempFolder({ "main.mjs": MAIN });
  copyBosun(folder);
  expect(await node([join(folder, "main.mjs"), "mcp"])).toMatchObject({
    code: 1,
    stderr:
      "kit: mcp needs the package @modelcontextprotocol/server. Install it with: npm install @modelcontextprotocol/server\n",
  });
});

test("importing bosun/mcp anywhere adds the mcp setting to the types", async () => {
  const folder = tempProject({
    "main.ts": 'import { mcp } from "bosun/mcp";\nmcp();',
    "show.ts": `import { command } from "bosun";
      command({ mcp: { readOnly: true } });
      command({ mcp: { readOnly: "yes" } });`,
    "tsconfig.json": JSON.stringify({
      compilerOptions: { strict: true, module: "nodenext", noEmit: true, skipLibCheck: true },
    }),
  });
  const tsc = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin/tsc");
  const { stdout } = await node([tsc, "-p", "."], { cwd: folder });
  expect(stdout.match(/^\S+\(\d+/gm)).toEqual(["show.ts(3"]);
});

test("listing the three plugins loads their entries and nothing more", async () => {
  const folder = tempProject({
    "hooks.js": `import { writeSync } from "node:fs";
      export const load = (url, context, next) => (writeSync(1, url.split("/").pop() + "\\n"), next(url, context));`,
    "watch.js": 'import { register } from "node:module"; register("./hooks.js", import.meta.url);',
    "main.js": `import { command, program } from "bosun";
      import { completion } from "bosun/completion";
      import { manual } from "bosun/manual";
      import { mcp } from "bosun/mcp";
      await program({ name: "kit", commands: { go: command({}) }, plugins: [completion(), manual(), mcp()] }).main();`,
  });
  const { stdout } = await node(["--import", "./watch.js", "main.js", "go"], { cwd: folder });
  expect(stdout.trim().split("\n").sort()).toEqual(["completion.mjs", "index.mjs", "main.js", "manual.mjs", "mcp.mjs"]);
});
