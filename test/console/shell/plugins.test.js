import { command, plugin, program } from "bosun";
import { serve } from "bosun/daemon";
import { filter, shell } from "bosun/shell";
import { invoke } from "bosun/testing";
import { expect, onTestFinished, test } from "vitest";
import { deferred } from "../../helpers/promises.js";
import { dial, logIn, quickAuth } from "../daemon/support.js";
import { lab } from "./lab.js";

const counter = (session) => session.state("counter", () => ({ count: 0 }));
const count = command({ run: (_, { session }) => (session ? ++counter(session).count : "no session") });

async function serveWith(...plugins) {
  const server = await serve(lab({ plugins }), { telnet: { port: 0 }, auth: quickAuth });
  onTestFinished(() => server.close());
  return server;
}

test("a one-shot run has no session, and the lines and jobs of a script share one", async () => {
  const app = lab({ commands: { count } });
  expect((await invoke(app, "count")).stdout).toBe("no session\n");
  expect((await invoke(app, "shell", { stdin: "count\ncount\ncount &" })).stdout).toBe("1\n2\n3\n");
});

test("each session has its own state, which its prompt can show", async () => {
  const prompt = (text, session) => `${counter(session).count}\x07 ${text}`;
  const server = await serveWith(plugin({ name: "counter", commands: { count }, prompt }));
  const [first, second] = [await logIn(server), await logIn(server)];
  await first.say("count", "lab> ");
  expect(await first.say("count", "lab> ")).toBe("2\r\n2\\u0007 lab> ");
  expect(await second.say("count", "lab> ")).toBe("1\r\n1\\u0007 lab> ");
});

test("a prompt hook that throws is reported, and the session goes on", async () => {
  const server = await serveWith(plugin({ name: "bad", prompt: () => undefined.x }));
  const client = dial(server.ports.telnet);
  expect(await client.say("admin\r\nadmin", "lab> ")).toContain('the prompt of the plugin "bad" failed');
  expect(await client.say("echo on", "lab> ")).toContain("on\r\n");
});

test("a plugin can tell a session something between commands, close it, and hear of its end", async () => {
  const seen = deferred();
  const ended = deferred();
  const order = [];
  const watch = command({
    run(_, { session }) {
      session.defer(ended.resolve);
      session.defer(() => order.push("second"));
      session.defer(() => Promise.reject(new Error("no")));
      session.defer(() => order.push("first"));
      seen.resolve(session);
    },
  });
  const client = await logIn(await serveWith(plugin({ name: "watch", commands: { watch } })));
  await client.say("watch", "lab> ");
  const session = await seen.promise;
  expect(session.user).toEqual({ name: "admin", role: "admin" });
  session.notify("disk \x1b[31mfull");
  await client.until("disk \\u001b[31mfull\r\n");
  session.close();
  await Promise.all([client.closed, ended.promise]);
  expect(order).toEqual(["first", "second"]);
});

test("a command that closes its session still shows its result, and no later line runs", async () => {
  const bye = command({ run: (_, { session }) => session.close() ?? "bye" });
  expect((await invoke(lab({ commands: { bye } }), "shell", { stdin: "bye\necho late" })).stdout).toBe("bye\n");
});

test("a plugin's own context member may still be named session", async () => {
  const login = plugin({ name: "login", context: () => ({ session: "abc" }) });
  const app = program({
    name: "app",
    plugins: [login, shell()],
    commands: { id: command({ run: (_, ctx) => ctx.session }) },
  });
  expect((await invoke(app, "id")).stdout).toBe("abc\n");
  expect((await invoke(app, "shell", { stdin: "id\nexit" })).stdout).toBe("abc\n");
});

test("any plugin can add a filter", async () => {
  const first = filter({
    async *run(lines) {
      for await (const line of lines) yield line[0];
    },
  });
  const app = lab({ plugins: [plugin({ name: "first", filters: { first } })] });
  expect((await invoke(app, "shell", { stdin: "echo word | first | upper" })).stdout).toBe("W\n");
});

test("the serve hook runs before a server listens, and its cleanup after the sessions have ended", async () => {
  const events = [];
  const hooks = plugin({
    name: "hooks",
    serve(server) {
      events.push(`start ${server.program.name}`);
      server.defer(() => events.push("end"));
    },
    before: (ctx) => ctx.session.defer(() => events.push("session end")),
  });
  const server = await serveWith(hooks);
  await (await logIn(server)).say("echo a", "lab> ");
  await server.close();
  expect(events).toEqual(["start lab", "session end", "end"]);
});

test("a serve hook that throws stops the server, and earlier ones are cleaned up", async () => {
  const events = [];
  const good = plugin({ name: "good", serve: ({ defer }) => defer(() => events.push("cleaned")) });
  const bad = plugin({ name: "bad", serve: () => Promise.reject(new Error("no store")) });
  await expect(serveWith(good, bad)).rejects.toThrow("no store");
  expect(events).toEqual(["cleaned"]);
});
