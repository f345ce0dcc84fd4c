import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { invoke } from "bosun/testing";
import { afterAll, beforeAll, describe, expect, test as plainTest } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { createApp } from "./fixtures/app.js";
import { begin, hasRedis, OUT_OF_MEMORY, startRedis, startWorker, testWithRedis } from "./rig.js";

const numbers = (to) => Array.from({ length: to }, (_, index) => `${index + 1}\n`).join("");

describe.each(["inline", "thread", "process", "queue"])("%s", (executor) => {
  const test = executor === "queue" ? testWithRedis : plainTest;
  const servers = [];
  let app;

  beforeAll(async () => {
    const options = { threads: 1, processes: 1, graceTime: 1000, memory: 64 };
    if (executor === "queue" && hasRedis) {
      servers.push(await startRedis());
      options.redis = servers[0].url;
      servers.push(...(await Promise.all([startWorker(options), startWorker(options)])));
    }
    app = createApp(executor, options);
  });
  afterAll(() => Promise.all(servers.map((server) => server.stop())));

  test("the handler runs where the command says", async () => {
    const { value } = await invoke(app, "where");
    expect(value.pid === process.pid).toBe(executor === "inline" || executor === "thread");
    expect(value.threadId > 0).toBe(executor === "thread");
  });

  test("the default export is the handler unless another is named", async () => {
    expect((await invoke(app, "default")).stdout).toBe("the default export\n");
  });

  test("a missing export is named", async () => {
    expect((await invoke(app, "absent")).stderr).toMatch(/handlers\.js exports no function named "absent"\n$/);
  });

  test("typed values arrive as they were parsed", async () => {
    const line = `echo --url http://localhost/a --date 2024-02-29 --big 9007199254740993 --data '{"a":[null]}'`;
    const { value } = await invoke(app, line);
    expect(value).toEqual({
      url: new URL("http://localhost/a"),
      date: new Date("2024-02-29"),
      big: 9007199254740993n,
      data: { a: [null] },
    });
    expect(value.url).toBeInstanceOf(URL);
  });

  test("a result keeps its maps, buffers, errors and cycles", async () => {
    const { value } = await invoke(app, "rich");
    expect(value.map).toEqual(new Map([[1, new Set([2n])]]));
    expect(value.bytes.toString("hex")).toBe("6869");
    expect(String(value.error)).toBe("RangeError: far");
    expect(value.self).toBe(value);
  });

  test("a result goes through text, or is JSON", async () => {
    expect((await invoke(app, "sum 1 2")).stdout).toBe("Sum: 3\n");
    expect((await invoke(app, "sum 1 2 --json")).stdout).toBe('{"sum":3}\n');
  });

  test("no result and an empty stream print nothing", async () => {
    expect(await invoke(app, "nothing")).toEqual({ code: 0, stdout: "", stderr: "", value: undefined });
    expect(await invoke(app, "count 0")).toMatchObject({ code: 0, stdout: "", stderr: "" });
  });

  test("the context knows the command and the sources of its values", async () => {
    expect((await invoke(app, "deep facts --given 1")).value).toEqual({
      path: ["deep", "facts"],
      name: "app",
      sources: ["command-line", "default", undefined],
    });
  });

  test("a catch-all has its own handler", async () => {
    expect((await invoke(app, "deep other")).value).toEqual({ word: "other" });
  });

  test("the environment is the caller's, but never goes to the queue", async () => {
    const { value } = await invoke(app, "variable", { env: { COLOUR: "red" } });
    expect(value).toBe(executor === "queue" ? "unset" : "red");
  });

  test("output, logs and items keep their order", async () => {
    const { stdout, stderr } = await invoke(app, "shell", { stdin: "talk" });
    expect(stdout).toBe("printed\nfirst\nwritten\nlogged 1\nsecond\n");
    expect(stderr).toBe("note\nraw\nwarning: careful\n");
  });

  test("a long stream arrives whole", async () => {
    expect((await invoke(app, "count 5000 --width 1")).stdout).toBe(numbers(5000));
  });

  test("a flood of prints from one loop arrives whole", async () => {
    expect((await invoke(app, "flood 100000")).stdout).toBe(numbers(100_000));
  });

  test("the chunks of a text stream are not lines", async () => {
    expect((await invoke(app, "chunks")).stdout).toBe("ab\nc");
  });

  test("a reader that leaves closes an endless stream", async () => {
    const result = await invoke(app, "shell", { stdin: "endless | head 2" });
    expect(result).toMatchObject({ code: 0, stdout: "y\ny\n", stderr: "closed\n" });
  });

  test("a stream that fails keeps its earlier items", async () => {
    expect(await invoke(app, "breaks")).toMatchObject({ code: 1, stdout: "one\n", stderr: "app: it broke\n" });
  });

  test("stdin is the caller's", async () => {
    expect((await invoke(app, "input", { stdin: "héllo" })).stdout).toBe("HÉLLO\n");
  });

  test("errors keep their codes, and come after the cleanup", async () => {
    const results = [];
    for (const how of ["command", "usage", "plain", "string"]) results.push(await invoke(app, `fail ${how} --json`));
    expect(results.map(({ code, stderr }) => [code, JSON.parse(stderr.replace("first\nsecond\n", "")).error])).toEqual([
      [7, { code: "no-route", message: "no route" }],
      [2, { code: "usage", message: 'bad word. Did you mean "red"?', word: "rde", suggestion: "red" }],
      [1, { code: "failed", message: "oops" }],
      [1, { code: "failed", message: "a string" }],
    ]);
  });

  test("BOSUN_DEBUG shows the handler's own stack", async () => {
    expect((await invoke(app, "fail plain", { env: { BOSUN_DEBUG: "1" } })).stderr).toMatch(/at .*handlers\.js:\d+/);
  });

  test("questions reach the operator", async () => {
    expect((await invoke(app, "interview", { answers: ["Ada", "blue"] })).value).toEqual(["Ada", "blue"]);
  });

  test("an answer is validated where the handler runs", async () => {
    expect((await invoke(app, "interview", { answers: ["", "Ada", "red"] })).value).toEqual(["Ada", "red"]);
    expect((await invoke(app, "interview", { answers: ["", "", "", "", ""] })).code).toBe(2);
  });

  test("a question without a terminal names its option", async () => {
    const stderr = 'app: cannot ask "Name?" without a terminal. Pass --full-name\n';
    expect(await invoke(app, "interview")).toMatchObject({ code: 2, stderr });
  });

  test("progress is drawn on the caller's terminal", async () => {
    const gate = join(tempFolder(), "gate");
    const run = begin(app, ["meter", gate], { isTTY: true, columns: 80 });
    await run.until("50%  2/4");
    writeFileSync(gate, "");
    expect(await run.ended).toMatchObject({ code: 0, stdout: "copied\n" });
  });

  test("an interrupt is a signal first", async () => {
    const run = begin(app, ["patient"]);
    await run.until("waiting");
    run.interrupt();
    expect(await run.ended).toMatchObject({ code: 130, stderr: "saw the signal\ncleaned up\n" });
  });

  test("a handler that ignores its signal still has its cleanup run", async () => {
    const run = begin(app, ["deaf"]);
    await run.until("waiting");
    run.interrupt();
    expect(await run.ended).toMatchObject({ code: 130, stderr: "cleaned up\n" });
    expect((await invoke(app, "sum 1")).stdout).toBe("Sum: 1\n");
  });

  test("a time limit is a signal too", async () => {
    const stderr = "saw the signal\ncleaned up\napp: stopped at its time limit of 0.3s\n";
    expect(await invoke(app, "timed-patient")).toMatchObject({ code: 124, stderr });
  });

  test("a time limit covers a stream", async () => {
    expect((await invoke(app, "timed-endless")).code).toBe(124);
  });

  test("a handler within its time limit is left alone", async () => {
    expect((await invoke(app, "timed-sum 1 2")).value).toEqual({ sum: 3 });
  });

  if (executor === "inline") return;
  const worker = `the worker ${executor === "thread" ? "thread" : "process"}`;

  test("an interrupt ends a busy loop", async () => {
    const run = begin(app, ["spin"]);
    await run.until("spinning");
    run.interrupt();
    expect(await run.ended).toMatchObject({ code: 130, stderr: "" });
  });

  test("a time limit ends a busy loop", async () => {
    const stderr = "app: stopped at its time limit of 0.1s\n";
    expect(await invoke(app, "timed-spin")).toMatchObject({ code: 124, stderr });
  });

  const memory = executor === "thread" ? "ran out of memory" : OUT_OF_MEMORY;
  const deaths = { exit: "exited with code 3", throw: "crashed: stray", memory };
  for (const [how, message] of Object.entries(deaths)) {
    test(`a worker's death by ${how} fails that command and no other`, async () => {
      const [dead, next] = await Promise.all([invoke(app, ["die", how]), invoke(app, "sum 2")]);
      expect(dead).toMatchObject({ code: 1, stdout: "last words\n", stderr: `app: ${worker} ${message}\n` });
      expect(next.stdout).toBe("Sum: 2\n");
    });
  }

  test("a value that cannot cross is named", async () => {
    const tail = "which cannot be sent to or from a worker\n";
    expect((await invoke(app, "echo --custom x")).stderr).toBe(`app: values.custom is a function, ${tail}`);
    expect((await invoke(app, "unsendable function")).stderr).toBe(
      `app: result.rows[1]["next hop"] is a function, ${tail}`,
    );
    expect((await invoke(app, "unsendable class")).stderr).toBe(
      `app: result.rows[1]["next hop"] is an instance of Route, ${tail}`,
    );
  });
});
