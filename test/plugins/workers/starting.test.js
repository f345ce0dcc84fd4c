import { describe, expect, test } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { node, run, start } from "../../helpers/process.js";
import { skipOnWindows } from "../../helpers/system.js";
import { envFor, hostProject, MAIN, reported } from "./rig.js";

const APP = new URL("./fixtures/app.js", import.meta.url);

/** Runs a command on a pool of one while `harm` holds, and again after `heal`. The process must then end by itself. */
function runHarmed(executor, harm, heal, runIn = (cwd) => node(["main.mjs"], { cwd })) {
  const cwd = tempFolder({
    "main.mjs": `import { closeSync, openSync } from "node:fs";
      import { createApp } from "${APP}";
      const create = () => createApp("${executor}", { threads: 1, processes: 1 });
      // This loads the modules that the runs below need.
      await create().run(["fail", "plain"], { stderr: { write() {} } });
      const [app, { execPath }, files] = [create(), process, []];
      ${harm};
      await app.run(["sum", "1"]);
      ${heal};
      await app.run(["sum", "2"]);`,
  });
  return runIn(cwd);
}

function withFewDescriptors(cwd) {
  skipOnWindows("resource limits");
  return run("sh", ["-c", 'ulimit -n 200 && exec "$0" main.mjs', process.execPath], { cwd });
}

describe("a worker that cannot start fails one command, and says why", () => {
  test.each(["thread", "process"])("a %s with no file descriptor left", async (executor) => {
    const harm = 'try { while (files.length < 200) files.push(openSync("/dev/null")); } catch {}';
    expect(
      await runHarmed(executor, harm, "for (const file of files) closeSync(file)", withFewDescriptors),
    ).toMatchObject({
      code: 0,
      stdout: "Sum: 2\n",
      stderr: expect.stringMatching(`^app: the worker ${executor} could not start: .*EMFILE.*\n$`),
    });
  });

  // Node reports the first of these in an event, and throws the second.
  test.each([
    ["./gone", "spawn ./gone ENOENT"],
    ["/dev/null/node", "spawn ENOTDIR"],
  ])("a process whose node is %s", async (path, cause) => {
    if (path.startsWith("/dev/")) skipOnWindows("Unix devices");
    expect(await runHarmed("process", `process.execPath = "${path}"`, "process.execPath = execPath")).toMatchObject({
      code: 0,
      stdout: "Sum: 2\n",
      stderr: `app: the worker process could not start: ${cause}\n`,
    });
  });

  test("a process that exits at once", async () => {
    const cwd = tempFolder({ "guard.cjs": "if (process.send) process.exit(9);" });
    const env = { ...envFor("process"), NODE_OPTIONS: "--require ./guard.cjs" };
    const stderr = "app: the worker process exited with code 9 as it started\n";
    expect(await node([MAIN, "sum", "1"], { cwd, env })).toMatchObject({ code: 1, stderr });
  });
});

test.each(["thread", "process"])("a %s runs under node --watch", async (executor) => {
  const { child, until, ended } = start(process.execPath, ["--watch", MAIN, "sum", "4"], { env: envFor(executor) });
  expect((await until("Completed running")).stdout).toContain("Sum: 4\n");
  child.kill();
  await ended;
});

test.each(["thread", "process"])("what a %s's handler posts to its parent is ignored", async (executor) => {
  const handlers = `import { parentPort } from "node:worker_threads";
    export function post() {
      for (const message of [null, "text", [1], { kind: "end" }]) parentPort?.postMessage(message) ?? process.send?.(message);
      return "done";
    }`;
  const cwd = hostProject(executor, handlers, 'report(await run("post"))');
  expect(await node(["main.js"], { cwd })).toMatchObject({ code: 0, stderr: "" });
  expect(reported(cwd)).toEqual({ code: 0, stdout: "done\n", stderr: "" });
});
