import { command, group, lazy, plugin, program, t } from "bosun";
import { config } from "bosun/launch";
import { commandAt, mayUse } from "bosun/plugin";
import { invoke } from "bosun/testing";
import { describe, expect, test } from "vitest";
import { tempFolder } from "../../helpers/files.js";

describe("options", () => {
  const cloud = (profile = t.string({ default: "default", short: "p", env: "PROFILE" }), rest = {}) =>
    plugin({
      name: "cloud",
      options: { profile },
      context: (_ctx, options) => ({ account: options.profile }),
      ...rest,
    });
  const run = ({ profile }, { account }) => [profile, account];
  const appWith = (profile, ...plugins) =>
    program({ name: "app", options: { profile }, plugins, commands: { go: command({ run }) } });

  test.each([
    ["go --profile prod", {}, "prod"],
    ["go -p prod", {}, "prod"],
    ["go", { PROFILE: "prod" }, "prod"],
    ["go", {}, "dev"],
  ])("one that the program also declares has one value: %s %j", async (line, env, value) => {
    const app = appWith(t.choice(["dev", "prod"], { default: "dev" }), cloud());
    expect((await invoke(app, line, { env })).value).toEqual([value, value]);
  });

  test("so has one that a command declares, wherever it is typed", async () => {
    const app = program({
      name: "app",
      plugins: [cloud()],
      commands: { go: command({ options: { profile: t.string() }, run }) },
    });
    for (const line of ["--profile a go", "go --profile a"])
      expect((await invoke(app, line)).value).toEqual(["a", "a"]);
    expect((await invoke(app, "go")).value).toEqual(["default", "default"]);
  });

  test("the plugin's config hook and its own commands see that value", async () => {
    const rest = { config: ({ warn }, { profile }) => void warn(`${profile}`), commands: { who: command({ run }) } };
    const app = appWith(t.string({ required: true }), cloud(t.string(), rest));
    expect(await invoke(app, "who --profile prod")).toMatchObject({
      stderr: "warning: prod\n",
      value: [undefined, "prod"],
    });
    expect((await invoke(app, "who")).code).toBe(0);
  });

  test("another type is a definition error, unless the plugin's options give way", async () => {
    expect(() => appWith(t.int(), cloud())).toThrow(
      'plugin "cloud": the program has the option "profile" too, with another type',
    );
    const app = appWith(t.int(), cloud(undefined, { optionsGiveWay: true }));
    expect((await invoke(app, "go --profile 3")).value).toEqual([3, "default"]);
  });

  test("config() fills them, even required ones, in any order and for a plugin's commands", async () => {
    const cwd = tempFolder({ "app.config.json": '{ "profile": "top", "inner": { "profile": "section" } }' });
    const needed = cloud(t.string({ required: true }), { commands: { who: command({ run }) } });
    for (const plugins of [
      [config(), needed],
      [needed, config()],
    ]) {
      const app = program({ name: "app", plugins, commands: { go: command({ run }), inner: command({ run }) } });
      const account = async (line) => {
        const { stderr, value } = await invoke(app, line, { cwd });
        return stderr || value[1];
      };
      expect(await Promise.all(["go", "inner", "who", "go --profile typed"].map(account))).toEqual([
        "top",
        "section",
        "top",
        "typed",
      ]);
      expect((await invoke(app, "go", { cwd: tempFolder() })).stderr).toContain("missing --profile");
    }
  });

  test("a program's own --config is not config()'s", async () => {
    const app = program({ name: "app", options: { config: t.path() }, plugins: [config()], run: (values) => values });
    expect((await invoke(app, "--config nginx.conf", { cwd: tempFolder() })).value).toEqual({ config: "nginx.conf" });
  });
});

describe("commands", () => {
  const says = (text, rest) => command({ run: (values) => [text, values], ...rest });
  const extra = (db) => plugin({ name: "extra", commands: { db } });
  const own = group({ summary: "Ours", options: { url: t.url({ required: true }) }, commands: { list: says("ours") } });
  const theirs = group({ commands: { dump: says("dump", { options: { url: t.int() } }), list: says("theirs") } });
  const later = (child) => lazy({ load: () => ({ default: child }) });

  test.each([
    [own, theirs],
    [later(own), later(theirs)],
  ])("a plugin adds to a group, whose parameters its commands do not inherit (%#)", async (db, added) => {
    const app = program({ name: "app", commands: { db }, plugins: [extra(added)] });
    expect((await invoke(app, "db dump --url 1")).value).toEqual(["dump", { url: 1 }]);
    expect((await invoke(app, "db list --url http://a")).value[0]).toBe("ours");
    expect((await invoke(app, "--help")).stdout).toMatch(/db +Ours/);
    expect((await invoke(app, "db --help")).stderr).toBe(
      'warning: the command "list" of the plugin "extra" is left out, because its name is taken\n',
    );
  });

  test("two plugins share a group", async () => {
    const second = plugin({ name: "second", commands: { db: group({ commands: { load: says("load") } }) } });
    const app = program({ name: "app", plugins: [extra(theirs), second] });
    expect([(await invoke(app, "db dump")).value[0], (await invoke(app, "db load")).value[0]]).toEqual([
      "dump",
      "load",
    ]);
  });

  test("its commands keep the role of the group that they came in", async () => {
    const commands = {
      dump: says("dump"),
      peek: says("peek", { role: "viewer" }),
      wipe: later(says("wipe", { role: "admin" })),
    };
    const app = program({
      name: "app",
      commands: { db: own },
      plugins: [extra(group({ role: "operator", commands }))],
    });
    const open = async (role) => {
      const all = await Promise.all(["list", "dump", "peek", "wipe"].map((name) => commandAt(app, ["db", name])));
      return all.filter((one) => mayUse(one, role)).map(({ name }) => name);
    };
    expect([await open("viewer"), await open("operator")]).toEqual([["list"], ["list", "dump", "peek"]]);
  });

  test("help warns of one that lost its name", async () => {
    const app = program({ name: "app", commands: { db: says("ours") }, plugins: [extra(theirs)] });
    expect((await invoke(app, "--help")).stderr).toContain('the command "db" of the plugin "extra" is left out');
    expect(await invoke(app, "db")).toMatchObject({ stderr: "", value: ["ours", {}] });
  });
});
