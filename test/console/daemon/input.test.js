import { join } from "node:path";
import { CommandError, command, program, t } from "bosun";
import { serve } from "bosun/daemon";
import { expect, onTestFinished, test } from "vitest";
import { slashed, tempFolder } from "../../helpers/files.js";
import { dial, logIn, openChannel, quickAuth, reader, serveLab, sshClient } from "./support.js";

function showing(settings) {
  return { cat: command({ args: { file: t.input(settings) }, run: async ({ file }) => `<${await file.text()}>` }) };
}
const hostFile = () => slashed(join(tempFolder({ a: "on the host" }), "a"));

test("a remote operator cannot name the host's files, nor learn which there are", async () => {
  const client = await logIn((await serveLab({ commands: showing() })).server);
  for (const path of [hostFile(), "/no/such/file"])
    expect(await client.say(`cat ${path}`, "lab> ")).toContain("file: the host's files cannot be named from here");
});

test("nor from a job", async () => {
  const client = await logIn((await serveLab({ commands: showing() })).server);
  expect(await client.say(`cat ${hostFile()} &\r\nwait`, "cannot be named from here")).not.toContain("on the host");
});

test("they can send the text as stdin", async () => {
  const { server } = await serveLab({ commands: showing(), ssh: {} });
  const channel = await openChannel(await sshClient(server), "exec", "cat -");
  expect(await reader(channel.end("sent")).closed).toBe("<sent>\n");
});

test("allow, a default and the socket each let a file be read", async () => {
  const path = hostFile();
  const allowed = await serveLab({ commands: showing(), allow: { files: true } });
  expect(await (await logIn(allowed.server)).say(`cat ${path}`, "lab> ")).toContain("<on the host>");

  const socket = join(tempFolder(), "lab.sock");
  const { server } = await serveLab({ commands: showing({ default: path }), socket });
  expect(await (await logIn(server)).say("cat", "lab> ")).toContain("<on the host>");
  await dial(socket).say(`cat ${path}`, "<on the host>");
});

test("onError and its hint reach a session, for a mistake and for a failure", async () => {
  const onError = (error) => new CommandError(`sorry: ${error.code}`, { hint: "Call the desk" });
  const fail = command({ run: () => Promise.reject(new CommandError("no", { code: "broken" })) });
  const server = await serve(program({ name: "lab", commands: { fail }, onError }), {
    telnet: { port: 0 },
    auth: quickAuth,
  });
  onTestFinished(() => server.close());
  const client = await logIn(server);
  expect(await client.say("fail", "lab> ")).toContain("% sorry: broken\r\nhint: Call the desk\r\n");
  expect(await client.say("nope", "lab> ")).toContain("% sorry: unknown-command\r\nhint: Call the desk\r\n");
});
