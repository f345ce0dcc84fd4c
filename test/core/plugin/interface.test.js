import { PassThrough, Readable } from "node:stream";
import { command, group, lazy, plugin, program, t } from "bosun";
import {
  callCommand,
  commandAt,
  commandOf,
  completeWords,
  helpOf,
  mayUse,
  rootOf,
  runOf,
  walkCommands,
} from "bosun/plugin";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

function createApp(probe = () => {}) {
  const add = command({
    args: { size: t.int() },
    options: { key: t.string({ hidden: true }) },
    run: ({ size, zone }) => ({ size, zone }),
  });
  const wipe = lazy({ summary: "Wipe", load: () => command({ role: "admin", run: () => "wiped" }) });
  const any = command({ args: { word: t.string() }, run: (_, ctx) => commandOf(ctx).route });
  return program({
    name: "app",
    options: { zone: t.string() },
    commands: { disk: group({ commands: { add, wipe }, catchAll: any }) },
    plugins: [plugin({ name: "prober", commands: { probe: command({ run: (_, ctx) => probe(ctx) }) } })],
  });
}

test("the tree can be read without loading it, and walked with loading", async () => {
  const app = createApp();
  const wipe = rootOf(app).child("disk").child("wipe");
  expect([wipe.kind, wipe.definition.summary, mayUse(wipe, "viewer")]).toEqual(["lazy", "Wipe", true]);
  const all = await walkCommands(app, { wants: () => true, onBroken: expect.unreachable });
  expect(all.map(({ path, plugin }) => [path.join(" "), plugin])).toEqual([
    ["", undefined],
    ["disk", undefined],
    ["disk add", undefined],
    ["disk wipe", undefined],
    ["probe", "prober"],
  ]);
  expect([wipe.kind, mayUse(wipe, "viewer"), mayUse(wipe, "admin")]).toEqual(["command", false, true]);
});

test("a route names a catch-all with null", async () => {
  const app = createApp();
  expect((await invoke(app, "disk other")).value).toEqual(["disk", null]);
  expect((await commandAt(app, ["disk", null])).args[0].key).toBe("word");
  expect(await commandAt(app, ["disk", "toString", "x"])).toBeUndefined();
});

test("help as data has the inherited parameters, and no hidden one", async () => {
  const help = helpOf(await commandAt(createApp(), ["disk", "add"]));
  expect(help.usage).toEqual(["app disk add <size> [options]"]);
  expect(help.parameters.map(({ key }) => key)).toEqual(["zone", "size"]);
});

test("words are completed as TAB completes them", async () => {
  const scope = { env: {}, cwd: ".", user: undefined, signal: new AbortController().signal, files: false };
  expect(await completeWords(createApp(), ["disk"], "w", scope)).toEqual([
    { word: "wipe", kind: "command", help: "Wipe" },
  ]);
});

test("a call has the program's options of its run, checks its values and its role, and gives data", async () => {
  const call = async (path, values) => {
    const taken = [];
    const client = {
      ...{ stdin: Readable.from([]), stdout: new PassThrough(), stderr: new PassThrough(), env: {}, cwd: "." },
      signal: new AbortController().signal,
      user: { name: "bot", role: "viewer" },
      results: { beginStream() {}, add: (value) => taken.push(value) },
    };
    const { value } = await invoke(
      createApp((ctx) => callCommand(ctx, { ...client, path, values })),
      "--zone eu probe",
    );
    return value.error?.code ?? taken;
  };
  expect(await call(["disk", "add"], { size: 3 })).toEqual([{ size: 3, zone: "eu" }]);
  expect(await call(["disk", "add"], { size: "x" })).toBe("invalid-value");
  expect(await call(["disk", "wipe"], {})).toBe("not-allowed");
});

test("a run says how it was asked for", async () => {
  const app = createApp((ctx) => {
    const { json, given, ownProcess, job } = runOf(ctx);
    return { json, ownProcess, job, given: given.map(({ parameter, word }) => [parameter.key, word]) };
  });
  expect((await invoke(app, "--zone eu probe --json")).value).toEqual({ json: true, given: [["zone", "eu"]] });
});
