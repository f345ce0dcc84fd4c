import { command, lazy, program, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { echo } from "./router.js";

const serve = echo({ options: { port: t.port({ short: "p" }), cache: t.flag({ default: true }) } });
const appWith = (child) =>
  program({
    name: "app",
    keywords: true,
    default: "serve",
    options: { verbose: t.count({ short: "v" }) },
    commands: { serve: child, build: command({ run: () => "built" }) },
  });

test.each([
  [[], {}],
  [["--port", "80"], { port: 80 }],
  [["port", "80"], { port: 80 }],
  [["no-cache"], { cache: false }],
  [["-vp80"], { verbose: 1, port: 80 }],
])("the default command runs when none is named: %j", async (argv, values) => {
  for (const child of [serve, lazy({ load: () => serve })]) {
    expect((await invoke(appWith(child), argv)).value).toEqual({ verbose: 0, cache: true, ...values });
  }
});

test("a named command wins, and a mistyped one is still a mistake", async () => {
  expect((await invoke(appWith(serve), ["build"])).value).toBe("built");
  expect((await invoke(appWith(serve), ["biuld"])).stderr).toBe(
    'app: unknown command "biuld". Did you mean "build"?\n',
  );
});

test("an unknown letter in a cluster is named", async () => {
  expect((await invoke(appWith(serve), ["-vx"])).stderr).toBe('app: unknown option "-x"\n');
});

test("a default command with args takes the words that name no command", async () => {
  expect((await invoke(appWith(echo({ args: { root: t.path() } })), ["www"])).value.root).toBe("www");
});

test("--help is the group's, and marks the default", async () => {
  expect((await invoke(appWith(serve), ["--help"])).stdout).toMatch(/serve +\(default\)/);
});
