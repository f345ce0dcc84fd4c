// What the rows of bundlers and executables share.
import assert from "node:assert/strict";
import { once } from "node:events";
import { copyFileSync, mkdirSync } from "node:fs";
import { basename, join } from "node:path";
import { text } from "node:stream/consumers";
import { promisify } from "node:util";
import ssh2 from "ssh2";
import { expectRun } from "./checks.js";

/** What a bundler cannot see. Only `bosun pack` brings these along. */
const UNSEEN = ["folder", "subfolder", "inline", "thread", "thread-error", "process", "shell", "ssh"];

/** Copies a file to a folder of its own, from which no node_modules can be reached, and gives its new path. */
export function alone(project, file) {
  const folder = join(`${project.folder}-alone`, basename(file).replaceAll(".", "-"));
  mkdirSync(folder, { recursive: true });
  copyFileSync(project.path(file), join(folder, basename(file)));
  return join(folder, basename(file));
}

/** Puts a plain bundle of the smoke program through every check that it can pass. The rest must say what to do. */
export async function smokeBundle(project, command) {
  const cwd = `${project.folder}-alone`;
  await project.smoke(command, { cwd, except: UNSEEN });
  const shell = await project.run([...command, "shell"], { cwd, input: "rows | include ^t.o\nlog\n" });
  expectRun(shell, { stdout: "two       2\nlogged\n" });
  const advice = /SSH needs the package ssh2, which is not in this bundle.* bosun pack <entry>.* bosun-ssh/;
  await assert.rejects(checkSsh(project, command), advice);
  for (const words of ["tools add 1 2", "inline 1 2", "thread 1 2", "process 1 2"]) {
    const { code, stderr } = await project.run([...command, ...words.split(" ")], { cwd });
    assert.match(`${code} ${stderr}`, /^1 smoke: .* bosun pack <entry>\n$/, `${words}: ${code} ${stderr}`);
  }
}

/** The shared check of SSH runs a thread. */
export async function checkSsh(project, command) {
  const options = { cwd: `${project.folder}-alone`, env: { XDG_STATE_HOME: project.path("state") } };
  const client = new ssh2.Client();
  try {
    const { stdout } = await project.must([...command, "daemon", "start", "--json", "--ssh-port", "0"], options);
    const { host, port } = JSON.parse(stdout).ssh;
    await once(client.connect({ host, port, username: "ada" }), "ready");
    assert.equal(await text(await promisify(client.exec).call(client, "greet Ada")), "Hello, Ada!\n");
  } finally {
    client.end();
    await project.run([...command, "daemon", "stop", "--force"], options);
  }
}
