import { PassThrough } from "node:stream";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioServerTransport } from "@modelcontextprotocol/sdk/server/stdio.js";
import { command, program } from "bosun";
import { mcp } from "bosun/mcp";
import { onTestFinished } from "vitest";

export function toolkit(commands, { options, ...spec } = {}, settings = undefined) {
  return program({ name: "kit", version: "1.2.3", options, commands, plugins: [mcp(settings)], ...spec });
}

/** Runs `mcp` in this process, with the SDK's client on its streams. */
export async function connect(app, { argv = ["mcp"], env = {}, capabilities } = {}) {
  const [stdin, stdout, stderr] = [new PassThrough(), new PassThrough(), new PassThrough({ encoding: "utf8" })];
  const ended = app.run(argv, { stdin, stdout, stderr, env });
  const client = new Client({ name: "test", version: "1" }, { capabilities });
  onTestFinished(() => {
    stdin.end();
    return ended;
  });
  // This transport is the SDK's framing on any pair of streams, for either side.
  await client.connect(new StdioServerTransport(stdout, stdin));
  return {
    client,
    stdin,
    ended,
    stderr: () => stderr.read() ?? "",
    names: async () => (await client.listTools()).tools.map((tool) => tool.name),
    call: (name, values, options) => client.callTool({ name, arguments: values }, undefined, options),
  };
}

/** A connection to a program with this one command, and a function that calls it. */
export async function serveOne(spec, { settings, ...more } = {}) {
  const connection = await connect(toolkit({ go: command({ mcp: true, ...spec }) }, {}, settings), more);
  return { ...connection, go: (values, options) => connection.call("go", values, options) };
}

export function texts(result) {
  return result.content.map((block) => block.text);
}
