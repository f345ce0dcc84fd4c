import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { getEventListeners, once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { command, program } from "bosun";
import { invoke } from "bosun/testing";
import { handler, workers } from "bosun/workers";
import { describe, expect, test } from "vitest";
import { tempFolder, tempProject } from "../../helpers/files.js";
import { node, start } from "../../helpers/process.js";
import { skipOnWindows } from "../../helpers/system.js";
import { createApp } from "./fixtures/app.js";
import { begin, envFor, eventually, isAlive, MAIN } from "./rig.js";

describe.each(["thread", "process"])("%s", (executor) => {
  const small = () => createApp(executor, { threads: 1, processes: 1, waiting: 1, graceTime: 50_000 });

  test("a full pool queues up to its limit, then refuses", async () => {
    const app = small();
    const gate = join(tempFolder(), "gate");
    const first = begin(app, ["gated", gate]);
    await first.until("at the gate");
    const [second, third] = [invoke(app, "sum 2"), invoke(app, "sum 3")];
    expect((await third).stderr).toBe(
      `app: the ${executor} pool is full, with 1 running and 1 waiting. Try again later\n`,
    );
    writeFileSync(gate, "");
    expect([(await first.ended).code, (await second).stdout]).toEqual([0, "Sum: 2\n"]);
  });

  test("a command that is cancelled while it waits never runs, and gives up its place", async () => {
    const app = small();
    const gate = join(tempFolder(), "gate");
    await begin(app, ["gated", gate]).until("at the gate");
    const second = begin(app, ["talk"]);
    expect((await invoke(app, "sum 3")).code).toBe(1);
    second.interrupt();
    expect(await second.ended).toEqual({ code: 130, stdout: "", stderr: "" });
    const third = invoke(app, "sum 3");
    writeFileSync(gate, "");
    expect((await third).stdout).toBe("Sum: 3\n");
  });

  test("a worker is used again", async () => {
    const app = small();
    expect((await invoke(app, "where")).value).toEqual((await invoke(app, "where")).value);
  });

  test("a stream waits for a slow reader", async () => {
    const app = createApp(executor);
    const run = begin(app, ["count", "1000000000", "--width", "1000"]);
    await run.until("1\n");
    run.stdout.pause();
    await invoke(app, "flood 20000");
    expect(run.stdout.writableLength).toBeLessThan(100_000);
    run.interrupt();
    expect((await run.ended).code).toBe(130);
  });

  test("an idle pool does not keep a one-shot run alive", async () => {
    expect(await node([MAIN, "sum", "4"], { env: envFor(executor) })).toMatchObject({ code: 0, stdout: "Sum: 4\n" });
  });

  test("Ctrl-C to the whole group lets the handler clean up", async () => {
    skipOnWindows("signals");
    const { child, until, ended } = start(process.execPath, [MAIN, "patient"], {
      env: envFor(executor),
      detached: true,
    });
    await until("waiting");
    process.kill(-child.pid, "SIGINT");
    expect(await ended).toMatchObject({ signal: "SIGINT", stderr: "saw the signal\ncleaned up\n" });
  });
});

test("a busy loop on a thread sees its signal when it reports progress", async () => {
  const run = begin(createApp("thread", { graceTime: 50_000 }), ["polite"]);
  await run.until("spinning");
  run.interrupt();
  expect(await run.ended).toMatchObject({ code: 130, stderr: "cleaned up\n" });
});

test("what an earlier command still prints does not block a thread", async () => {
  const app = createApp("thread", { threads: 1 });
  await invoke(app, "litter");
  expect(await invoke(app, "litter")).toMatchObject({ code: 0, stdout: "done\n" });
});

test("a process that prints past the limit is stopped, with its output so far and its cleanup", async () => {
  const { code, stdout, stderr } = await invoke(createApp("process"), "torrent");
  // The first line of 1 MiB was sent at once, and 64 waited.
  expect([code, stdout.length / 1024 / 1024]).toEqual([1, 65]);
  expect(stderr).toBe("cleaned up\napp: stopped: more than 64 MiB of output was waiting to be sent\n");
});

test("a worker process that is killed is named with its signal", async () => {
  skipOnWindows("signals");
  expect((await invoke(createApp("process"), "die kill")).stderr).toBe(
    "app: the worker process was ended by SIGKILL\n",
  );
});

test("a worker process that dies while idle is replaced", async () => {
  const app = createApp("process", { processes: 1 });
  const children = [];
  const note = (message) => children.push(message.process);
  subscribe("child_process", note);
  const { pid } = (await invoke(app, "where")).value;
  unsubscribe("child_process", note);
  process.kill(pid, "SIGKILL");
  // On Windows a process is gone before its parent hears of it.
  await once(
    children.find((child) => child.pid === pid),
    "exit",
  );
  expect((await invoke(app, "sum 1")).stdout).toBe("Sum: 1\n");
});

test("a busy worker process does not outlive a controller that is killed", async () => {
  const { child, until } = start(process.execPath, [MAIN, "spin"], { env: envFor("process") });
  const pid = Number(/\d+/.exec((await until(".")).stdout));
  expect(isAlive(pid)).toBe(true);
  child.kill("SIGKILL");
  await eventually(() => expect(isAlive(pid)).toBe(false));
});

test("an inline time limit leaves no listener on the caller's signal", async () => {
  const { signal } = new AbortController();
  await createApp("inline").run(["timed-sum", "1"], { signal, stdout: new PassThrough() });
  expect(getEventListeners(signal, "abort")).toEqual([]);
});

test("a relative module starts at the script, and a thread needs no plugin", async () => {
  const folder = tempProject({
    "work.js": "export default (_, ctx) => ctx.env.WORD;",
    "main.js": `import { program } from "bosun";
      import { handler } from "bosun/workers";
      await program({ name: "x", run: handler({ module: "./work.js", executor: "thread" }) }).main();`,
  });
  expect((await node([join(folder, "main.js")], { env: { WORD: "hello" } })).stdout).toBe("hello\n");
});

test("a module that is not there is named", async () => {
  const run = handler({ module: join(tempFolder(), "gone.js"), executor: "thread" });
  const { code, stderr } = await invoke(program({ name: "x", commands: { go: command({ run }) } }), "go");
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^x: Cannot find module '.*gone\.js'/)]);
});

test("wrong options are refused when they are defined", () => {
  expect(() => handler({})).toThrow("handler() needs a module");
  expect(() => handler({ module: "x.js", executor: "threads" })).toThrow('there is no executor "threads"');
  expect(() => handler({ module: "x.js", timeout: "5s" })).toThrow("timeout must be a whole number from 1 to");
  expect(() => workers({ threads: 0 })).toThrow("threads must be a whole number from 1 to");
});
