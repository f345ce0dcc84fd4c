import { command, program, t } from "bosun";
import { expect, test } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { offer } from "./offer.js";
import { router } from "./router.js";

const words = async (...request) => (await offer(...request)).map((item) => item.word);
const appWith = (spec) => program({ name: "app", run: () => {}, ...spec });

test.each([
  [[], "", ["route", "modules"]],
  [["route"], "sh", ["show", "shutdown"]],
  [["route", "add", "10.0.0.0"], "", ["netmask", "gateway"]],
  [["route", "add", "gateway", "not checked"], "", ["netmask"]],
  [["route", "add"], "--", ["--netmask", "--gateway", "--json", "--version", "--help"]],
  [["route", "add", "gateway"], "", []],
  [["route", "add", "--"], "", []],
  [["modules", "add"], "no", ["no-force"]],
])("after %j, %j completes to %j", async (before, partial, expected) => {
  expect(await words(router(), before, partial)).toEqual(expected);
});

test("choices complete as the next word and after =", async () => {
  const app = appWith({ options: { mode: t.choice(["fast", "safe"]) } });
  expect(await words(app, ["--mode"], "")).toEqual(["fast", "safe"]);
  expect(await words(app, [], "--mode=s")).toEqual(["--mode=safe"]);
});

test("what is hidden or in conflict is not offered", async () => {
  const options = { tcp: t.flag(), udp: t.flag(), trace: t.flag({ hidden: true }), wait: t.int() };
  expect(await words(appWith({ options, rules: [{ conflicts: ["tcp", "udp"] }] }), ["--tcp"], "")).toEqual(["--wait"]);
});

test("a completer sees the words given so far, and nothing is validated", async () => {
  let conversions = 0;
  const complete = async (_, { given }) => [`${given.zone}-1`, { value: `${given.zone}-2`, help: "Spare" }, "other"];
  const app = appWith({
    args: { zone: t.custom({ name: "zone", parse: () => ++conversions }), host: t.host({ complete }) },
  });
  expect(await offer(app, ["eu"], "eu")).toMatchObject([{ word: "eu-1" }, { word: "eu-2", help: "Spare" }]);
  expect(conversions).toBe(0);
});

test("a completer that fails offers nothing", async () => {
  const app = appWith({ args: { host: t.host({ complete: () => Promise.reject(new Error("down")) }) } });
  expect(await words(app, [], "")).toEqual([]);
});

test("paths complete from the working folder, and dot files wait for their dot", async () => {
  const cwd = tempFolder({ "src/a.js": "", "b.txt": "", ".env": "" });
  const app = appWith({ args: { file: t.path() } });
  expect(await offer(app, [], "", { cwd })).toMatchObject([{ word: "b.txt" }, { word: "src/", unfinished: true }]);
  expect(await words(app, [], "src/", { cwd })).toEqual(["src/a.js"]);
  expect(await words(app, [], ".", { cwd })).toEqual([".env"]);
});

test("a plugin's command is offered in place of the program's first arg, and not after it", async () => {
  const plugins = [{ name: "extra", commands: { about: command({}) } }];
  const app = program({ name: "app", args: { host: t.host() }, commands: { up: command({}) }, plugins });
  expect(await words(app, [], "")).toEqual(["about"]);
  expect(await words(app, ["a"], "")).toEqual(["up"]);
});
