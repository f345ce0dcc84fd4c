import { PassThrough } from "node:stream";
import { pathToFileURL } from "node:url";
import { Client } from "@modelcontextprotocol/client";
import { Client as OlderClient } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioServerTransport } from "@modelcontextprotocol/sdk/server/stdio.js";
import { ElicitRequestSchema } from "@modelcontextprotocol/sdk/types.js";
import { command, program } from "bosun";
import { mcp } from "bosun/mcp";
import { onTestFinished } from "vitest";
import { addPackage, copyBosun, tempFolder, tempProject } from "../../helpers/files.js";
import { IS_WINE } from "../../helpers/system.js";

export function toolkit(commands, { options, ...spec } = {}, settings = undefined) {
  return program({ name: "kit", version: "1.2.3", options, commands, plugins: [mcp(settings)], ...spec });
}

/**
 * An official client, not yet connected. Its era is "current", "any", an older revision, or "older" for the client of
 * the SDK's version 1. `onForm` answers its user's forms.
 */
export function createClient({ era = "older", capabilities, onForm, ...options } = {}) {
  const info = { name: "test", version: "1" };
  options.capabilities = capabilities ?? (onForm && { elicitation: {} });
  if (era === "current") options.versionNegotiation = { mode: { pin: "2026-07-28" } };
  else if (era === "any") options.versionNegotiation = { mode: "auto" };
  else if (era !== "older") options.supportedProtocolVersions = [era];
  const client = era === "older" ? new OlderClient(info, options) : new Client(info, options);
  const method = era === "older" ? ElicitRequestSchema : "elicitation/create";
  if (onForm) client.setRequestHandler(method, ({ params }, more) => onForm(params, (more.mcpReq ?? more).signal));
  return {
    client,
    names: async () => (await client.listTools()).tools.map((tool) => tool.name),
    call: (name, values, options) =>
      client.callTool({ name, arguments: values }, ...(era === "older" ? [undefined, options] : [options])),
    /** For a current client: one request of a call, whose questions come back unanswered. */
    round: (params) => client.callTool(params, { allowInputRequired: true }),
  };
}

/** Runs `mcp` in this process, with such a client on its streams. */
export async function connect(app, { argv = ["mcp"], env = {}, ...options } = {}) {
  const [stdin, stdout, stderr] = [new PassThrough(), new PassThrough(), new PassThrough({ encoding: "utf8" })];
  const ended = app.run(argv, { stdin, stdout, stderr, env });
  const made = createClient(options);
  onTestFinished(() => {
    stdin.end();
    return ended;
  });
  // This transport is the SDK's framing on any pair of streams, for either side.
  await made.client.connect(new StdioServerTransport(stdout, stdin));
  return { ...made, stdin, ended, stderr: () => stderr.read() ?? "" };
}

/** A connection to a program with this one command, and a function that calls it. */
export async function serveOne(spec, { settings, ...more } = {}) {
  const connection = await connect(toolkit({ go: command({ mcp: true, ...spec }) }, {}, settings), more);
  return { ...connection, go: (values, options) => connection.call("go", values, options) };
}

export function texts(result) {
  return result.content.map((block) => block.text);
}

export const accept = (answer) => ({ action: "accept", content: { answer } });

/** What a current client adds to its call, to answer the questions of this result. */
export function replying({ requestState, inputRequests }, answer) {
  const inputResponses = Object.fromEntries(Object.keys(inputRequests).map((key) => [key, accept(answer)]));
  return { requestState, inputResponses };
}

const SDKS = ["@modelcontextprotocol/sdk", "@modelcontextprotocol/server"];

/** A folder with `main.mjs` and bosun, and of the SDK only the package that is named. */
export function projectWith(sdk, main) {
  if (IS_WINE)
    return projectHiding(
      SDKS.filter((name) => name !== sdk),
      main,
    );
  const folder = tempFolder({ "main.mjs": main });
  copyBosun(folder);
  for (const name of ["fast-string-width", sdk ?? []].flat()) {
    addPackage(folder, name);
  }
  return folder;
}

/** Without links, a package finds its dependencies only among all the others. So Node seeks these in an empty folder. */
function projectHiding(names, main) {
  return tempProject({
    "hooks.mjs": `const isHidden = (specifier) => ${JSON.stringify(names)}.some((name) => specifier.startsWith(name));
      export const resolve = (specifier, context, next) =>
        next(specifier, isHidden(specifier) ? { ...context, parentURL: "${pathToFileURL(tempFolder())}/" } : context);`,
    "main.mjs":
      'import { register } from "node:module"; register("./hooks.mjs", import.meta.url); await import("./app.mjs");',
    "app.mjs": main,
  });
}
