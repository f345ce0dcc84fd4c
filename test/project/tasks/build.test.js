import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { PassThrough, Readable } from "node:stream";
import { setImmediate as turn } from "node:timers/promises";
import { parallel, series, tasks } from "bosun/tasks";
import fc from "fast-check";
import { expect, test } from "vitest";
import { deferred } from "../../helpers/promises.js";
import { idle, ran } from "./support.js";

test("a shared dependency runs once, and first", async () => {
  const app = tasks().task("clean", turn.bind(null, 0)).task("js", ["clean"], idle).task("css", ["clean"], idle);
  expect(await ran(app.task("default", ["js", "css"]).build())).toEqual(["clean", "js", "css"]);
});

test("each build starts afresh", async () => {
  const app = tasks().task("a", idle);
  expect([await ran(app.build(["a", "a"])), await ran(app.build("a"))]).toEqual([["a"], ["a"]]);
});

test("series waits for each step, and parallel does not", async () => {
  const { resolve: open, promise: opened } = deferred();
  const app = tasks()
    .task("waits", () => opened)
    .task("opens", () => void turn().then(open));
  const last = () => {};
  expect(await ran(app.build(series(parallel("waits", "opens"), last)))).toEqual(["opens", "waits", "last"]);
});

test("a task that needs itself is an error that shows the cycle", async () => {
  await expect(tasks().task("x", ["x"], idle).build("x")).rejects.toMatchObject({
    code: "cycle",
    message: "tasks need each other in a circle: x -> x",
  });
});

test("a longer cycle is found before anything runs", async () => {
  const seen = [];
  const app = tasks()
    .task("first", () => seen.push("first"))
    .task("a", "b")
    .task("b", series("c"))
    .task("c", ["a"]);
  await expect(app.build(["first", "a"])).rejects.toThrow("a -> b -> c -> a");
  expect(seen).toEqual([]);
});

test("a task that builds itself is stopped", async () => {
  const app = tasks().task("x", () => app.build("x"));
  await expect(app.build("x")).rejects.toThrow('task "x" stands within more than 100 other builds');
});

test("an unknown name says who needs it, and what is near", async () => {
  await expect(tasks().task("clean", idle).task("js", ["claen"]).build("js")).rejects.toThrow(
    'unknown task "claen", which "js" needs. Did you mean "clean"?',
  );
});

test.each(["toString", "__proto__", "constructor"])("%s is unknown, like any other name", async (name) => {
  await expect(tasks().build(name)).rejects.toMatchObject({ code: "unknown-task" });
});

test("a task's name may hold a colon", async () => {
  expect(await ran(tasks().task("build:css", idle).task("a", idle).build("a,build:css"))).toEqual(["a", "build:css"]);
});

test("a wrong definition is refused at once", () => {
  expect(() => tasks().task("a")).toThrow('task "a" has to have a function to run, or tasks that it needs');
  expect(() => tasks().task("a", { deps: ["b"] }, idle)).toThrow('"deps" is not one of summary, needs, overwrite');
});

test.each([
  ["a value", () => 7],
  ["a promise", async () => 7],
  ["a callback", (_, done) => void turn().then(() => done(null, 7))],
  ["a callback, in an async function", async (_, done) => void turn().then(() => done(null, 7))],
])("a task ends with %s", async (_, run) => {
  expect(await tasks().task("a", run).build("a")).toEqual([{ task: "a", value: 7, duration: expect.any(Number) }]);
});

test("a task ends when its stream does", async () => {
  const stream = Readable.from(Array(100).keys());
  await tasks()
    .task("a", async () => stream)
    .build("a");
  expect(stream.readableEnded).toBe(true);
});

test("a task ends when its child does, however much that prints", async () => {
  const child = spawn(process.execPath, ["-e", "process.stdout.write('x'.repeat(1e6))"]);
  await tasks()
    .task("a", () => child)
    .build("a");
  expect(child.exitCode).toBe(0);
});

test.each([
  ["spawn", spawn],
  ["execFile", execFile],
])("a child of %s that fails gives its code and its complaint", async (_, start) => {
  const app = tasks().task("a", () => start(process.execPath, ["-e", "console.error('no' + 'pe'); process.exit(3)"]));
  await expect(app.build("a")).rejects.toThrow(/exited with code 3\nnope$/);
});

const boom = new Error("boom");
test.each([
  [
    "throws",
    () => {
      throw boom;
    },
  ],
  ["rejects", () => Promise.reject(boom)],
  ["calls back", (_, done) => done(boom)],
  ["streams", () => new PassThrough().destroy(boom)],
])("the error that a task %s fails the build, and what needs it does not run", async (_, run) => {
  const started = [];
  const app = tasks().task("a", run).task("b", ["a"], idle);
  app.on("start", ({ task }) => started.push(task));
  await expect(app.build("b")).rejects.toBe(boom);
  expect(started).toEqual(["a"]);
});

test("a rejection without a reason still fails", async () => {
  await expect(
    tasks()
      .task("a", () => Promise.reject())
      .build("a"),
  ).rejects.toThrow("it gave no reason");
});

test("a failure cancels the other tasks, and waits for them", async () => {
  const events = [];
  const app = tasks()
    .task("slow", async ({ signal }) => {
      await once(signal, "abort");
      await turn();
      signal.throwIfAborted();
    })
    .task("bad", () => Promise.reject(boom));
  const onEvent = ({ type, task }) => events.push(`${type} ${task}`);
  await expect(app.build(parallel("slow", "bad"), { onEvent })).rejects.toBe(boom);
  expect(events).toEqual(["start slow", "start bad", "error bad", "cancel slow"]);
});

test("cancelling ends a task's child and its stream", async () => {
  const controller = new AbortController();
  const child = spawn(process.execPath, ["-e", "process.stdin.resume()"]);
  const stream = new PassThrough();
  const app = tasks()
    .task("child", () => child)
    .task("stream", () => stream)
    .task("stop", () => controller.abort(boom));
  await expect(app.build(parallel("child", "stream", "stop"), { signal: controller.signal })).rejects.toBe(boom);
  expect([child.signalCode, stream.destroyed]).toEqual(["SIGTERM", true]);
});

test("a cancelled build gives up on a task that ignores its signal", async () => {
  const controller = new AbortController();
  const app = tasks().task("deaf", (_, _done) => controller.abort(boom));
  await expect(app.build("deaf", { signal: controller.signal })).rejects.toBe(boom);
});

test("events carry timings, until the listener is removed", async () => {
  const events = [];
  const app = tasks()
    .task("a", () => 1)
    .task("b", ["a"], () => Promise.reject(boom));
  const stops = ["start", "finish", "error"].map((type) => app.on(type, (event) => events.push(event)));
  await app.build("b").catch(idle);
  for (const stop of stops) stop();
  await app.build("a");
  expect(events).toEqual([
    { type: "start", task: "a", time: expect.any(Date) },
    { type: "finish", task: "a", duration: expect.any(Number), value: 1 },
    { type: "start", task: "b", time: expect.any(Date) },
    { type: "error", task: "b", duration: expect.any(Number), error: boom },
  ]);
});

test("a build's options are its own", async () => {
  const app = tasks().task("a", ({ options }) => options.get("site"));
  app.options.set("site", { title: "Home", lang: "en" });
  const [[first], [second]] = await Promise.all([
    app.build("a", { options: { site: { lang: "fr" } } }),
    app.build("a"),
  ]);
  expect([first.value, second.value]).toEqual([
    { title: "Home", lang: "fr" },
    { title: "Home", lang: "en" },
  ]);
});

test("a chain of 20,000 needs runs", async () => {
  const app = tasks().task("t0", idle);
  for (let index = 1; index < 20_000; index++) app.task(`t${index}`, [`t${index - 1}`], idle);
  expect(await app.build("t19999")).toHaveLength(20_000);
});

test.each([0, -1, Number.NaN])("a concurrency of %d is refused", async (concurrency) => {
  await expect(tasks().task("a", idle).build("a", { concurrency })).rejects.toThrow("concurrency must be at least 1");
});

test("the limit is reached but never passed", async () => {
  let [running, most] = [0, 0];
  const steps = Array.from({ length: 10 }, () => async () => {
    most = Math.max(most, ++running);
    await turn();
    running--;
  });
  await tasks().build(parallel(...steps), { concurrency: 3 });
  expect(most).toBe(3);
});

test("in any graph, each task runs once, after its needs and within the limit", async () => {
  const graphs = fc.array(fc.tuple(fc.array(fc.nat(), { maxLength: 3 }), fc.boolean()), {
    minLength: 1,
    maxLength: 12,
  });
  const property = fc.asyncProperty(graphs, fc.integer({ min: 1, max: 3 }), async (graph, concurrency) => {
    const app = tasks();
    const finished = [];
    let running = 0;
    graph.forEach(([picks, inSeries], index) => {
      const needs = index ? picks.map((pick) => `t${pick % index}`) : [];
      app.task(`t${index}`, inSeries ? series(...needs) : needs, async ({ name }) => {
        expect(finished).toEqual(expect.arrayContaining(needs));
        expect(++running).toBeLessThanOrEqual(concurrency);
        await turn();
        running--;
        finished.push(name);
      });
    });
    const names = graph.map((_, index) => `t${index}`);
    await app.build(parallel(...names.toReversed()), { concurrency });
    expect(finished.toSorted()).toEqual(names.toSorted());
  });
  await fc.assert(property, { seed: 7, numRuns: 100 });
});
