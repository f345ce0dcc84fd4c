import { command, plugin, program, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

const config = (words) =>
  plugin({
    name: "config",
    config: () => ({ get: (key) => (key === "port" && words ? { words, file: "/etc/app.toml" } : undefined) }),
  });
const appWith = (words) =>
  program({
    name: "app",
    options: { port: t.port({ env: "PORT", default: 4 }), host: t.host() },
    plugins: [config(words)],
    run: ({ port }, ctx) => [port, ctx.source("port"), ctx.source("host")],
  });

test.each([
  ["--port 1", { PORT: "2" }, ["3"], 1, "command-line"],
  ["", { PORT: "2" }, ["3"], 2, "env"],
  ["", { PORT: "" }, ["3"], 3, "config:/etc/app.toml"],
  ["", {}, undefined, 4, "default"],
])("the first phase with a value wins (%#)", async (line, env, words, port, source) => {
  expect((await invoke(appWith(words), line, { env })).value).toEqual([port, source, undefined]);
});

test("a bad value names its variable or its file", async () => {
  expect((await invoke(appWith(), "", { env: { PORT: "x" } })).stderr).toBe(
    'app: port (from PORT): "x" is not a port\n',
  );
  expect((await invoke(appWith(["x"]), "")).stderr).toBe('app: port (from /etc/app.toml): "x" is not a port\n');
});

test("a variable can give an arg, a flag and a list", () => {
  const push = command({
    args: { host: t.host({ env: "HOST" }) },
    options: { force: t.flag({ env: "FORCE" }), ports: t.port({ multiple: true, env: "PORTS" }) },
  });
  expect(push.parse([], { env: { HOST: "db", FORCE: "yes", PORTS: "1,2" } })).toEqual({
    host: "db",
    force: true,
    ports: [1, 2],
  });
});

test("cmd.parse reads only the environment that it is given", () => {
  expect(command({ options: { search: t.string({ env: "PATH" }) } }).parse([]).search).toBeUndefined();
});
