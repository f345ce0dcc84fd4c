import { PassThrough, Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { CommandError, command, program } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

const appOf = (run) => program({ name: "app", commands: { go: command({ aliases: ["g"], run }) } });

test("app.run uses the surroundings that it is given, and leaves the process alone", async () => {
  const app = appOf(async (_, { stdin, stderr, print, env, cwd }) => {
    print(`${await text(stdin)} ${env.WHO} ${cwd}`);
    stderr.write("note");
    throw new CommandError("", { exitCode: 9 });
  });
  const [stdout, stderr] = [new PassThrough(), new PassThrough()];
  const listeners = process.listenerCount("SIGINT");
  const code = await app.run(["go"], {
    stdin: Readable.from(["in"]),
    stdout,
    stderr,
    env: { WHO: "ann" },
    cwd: "/srv",
  });
  expect([code, String(stdout.read()), String(stderr.read())]).toEqual([9, "in ann /srv\n", "note"]);
  expect([process.exitCode, process.listenerCount("SIGINT")]).toEqual([undefined, listeners]);
});

test("the context knows the program, the command's real path and no user", async () => {
  const { value } = await invoke(
    appOf((_, ctx) => [ctx.program.name, ctx.path, ctx.user]),
    "g",
  );
  expect(value).toEqual(["app", ["go"], undefined]);
});

test("log writes clean lines to stderr, and debug needs BOSUN_DEBUG=1", async () => {
  const app = appOf((_, { log }) => {
    log("a\x1b");
    for (const level of ["debug", "info", "warn", "error"]) log[level]("b");
  });
  expect(await invoke(app, "go")).toMatchObject({ stdout: "", stderr: "a\\u001b\nb\nwarning: b\nerror: b\n" });
  expect((await invoke(app, "go", { env: { BOSUN_DEBUG: "1" } })).stderr).toContain("debug: b\n");
});
