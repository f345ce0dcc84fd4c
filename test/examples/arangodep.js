import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { invoke } from "bosun/testing";
import { expect } from "vitest";
import { app } from "../../examples/arangodep/dist/app.js";
import { ROOT, tempFolder } from "../helpers/files.js";
import { serveArango } from "./servers/arango.js";

export const MAIN = join(ROOT, "examples/arangodep/dist/main.js");

/** A folder to run arangodep in. The variable keeps every command away from the default server. */
export function folderFor(server, files) {
  const cwd = tempFolder(files);
  const env = { ARANGODEP_REMOTE: server.url };
  const run = (line, options) => invoke(app, line, { cwd, ...options, env: { ...env, ...options?.env } });
  return {
    cwd,
    env,
    run,
    /** Runs a line that must succeed without a warning, and gives its output. */
    async ok(line, options) {
      const { code, stdout, stderr } = await run(line, options);
      expect({ line, code, stderr }).toEqual({ line, code: 0, stderr: "" });
      return stdout;
    },
    read: (path, encoding = "utf8") => readFileSync(join(cwd, path), encoding),
    write: (path, content) => writeFileSync(join(cwd, path), content),
  };
}

/** A server, and a folder whose files are all indexed for its collection "site". */
export async function indexed(files) {
  const server = await serveArango();
  const remote = `${server.url}/site`;
  const here = folderFor(server, files);
  await here.ok(`app init remote ${remote}`);
  await here.ok("app add .");
  const fileDocuments = () => server.documents("site").filter(({ file }) => file);
  const stored = () => Object.fromEntries(fileDocuments().map(({ file, content }) => [file, content]));
  const listed = () => Object.keys(server.documents("site").find(({ index }) => index).files);
  return { server, remote, here, stored, listed };
}

/** As `indexed`, pushed, and fetched into a second folder. */
export async function shared(files) {
  const site = await indexed(files);
  await site.here.ok("app push create");
  const there = folderFor(site.server);
  await there.ok(`app fetch remote ${site.remote}`);
  site.server.requests.length = 0;
  return { ...site, there };
}

export function manyFiles(count) {
  return Object.fromEntries(Array.from({ length: count }, (_, at) => [`f${1000 + at}.txt`, `file ${at}`]));
}

/** Whether a request writes a batch of files. */
export function isUpload({ body }) {
  return Array.isArray(body) && body[0].content !== undefined;
}
