import { command, external } from "bosun";
import { callCommand, commandAt, mayUse, runOf } from "bosun/plugin";
import { expect, test } from "vitest";
import { logIn, serveLab } from "./support.js";

async function call(ctx, name, more) {
  const { stdin, stdout, stderr, env, cwd, signal, user } = ctx;
  const client = { stdin, stdout, stderr, env, cwd, signal, user, ...more };
  const { error } = await callCommand(ctx, { ...client, path: [name], values: {} });
  return error?.code;
}

const commands = {
  erase: command({ role: "sre", run: (_, { session }) => `erased ${session ? "in" : "outside"} a session` }),
  via: command({ run: (_, ctx) => call(ctx, "erase") }),
  twice: command({ run: (_, ctx) => call(ctx, "via") }),
  reversed: command({ run: (_, ctx) => call(ctx, "erase", { roles: ["sre", "dev"] }) }),
  unchecked: command({ run: (_, ctx) => call(ctx, "erase", { user: undefined }) }),
  outside: external({}),
  escape: command({ run: (_, ctx) => call(ctx, "outside") }),
  may: command({
    run: async (_, ctx) => `may: ${mayUse(await commandAt(ctx.program, ["erase"]), ctx.user.role, runOf(ctx).roles)}`,
  }),
};

async function logInAs(role) {
  const { server, audit } = await serveLab({ commands, roles: ["dev", "sre"] });
  const client = await logIn(server, role);
  return { audit, client, say: (line) => client.say(line, "lab> ") };
}

test.each([
  ["sre", "erased", true],
  ["dev", "not-allowed", false],
])("a call and mayUse go by the server's own roles: %s", async (role, answer, may) => {
  const { say, client } = await logInAs(role);
  expect(await say("via")).toContain(answer);
  expect(await say("twice")).toContain(answer);
  expect(await say("may")).toContain(`may: ${may}`);
  await say("via &");
  await client.say("jobs wait 1\r\njobs output 1", answer);
});

test("a call's own roles stand over the server's", async () => {
  expect(await (await logInAs("dev")).say("reversed")).toContain("erased");
});

test("a call has no session and no audit record, and without a user no role is checked", async () => {
  const { say, audit } = await logInAs("dev");
  expect(await say("unchecked")).toContain("erased outside a session");
  expect(audit.filter(({ event }) => event === "command").map(({ line }) => line)).toEqual(["unchecked"]);
});

test("a call runs no external command for a remote operator", async () => {
  const { say, client } = await logInAs("sre");
  expect(await say("escape")).toContain("not-allowed");
  await say("escape &");
  await client.say("jobs wait 1\r\njobs output 1", "not-allowed");
});
