import { join } from "node:path";
import { expect, test } from "vitest";
import { dial } from "../console/daemon/support.js";
import { CLI, ROOT, tempFolder } from "../helpers/files.js";
import { node, start } from "../helpers/process.js";

test("the console shows the live counters, changes the log level, and closes with the service", async () => {
  const cwd = tempFolder();
  const env = { PORT: "0", CONSOLE_PORT: "0", CONSOLE_PASSWORD: "sesame" };
  const service = start(process.execPath, [join(ROOT, "examples/service/dist/main.js")], { cwd, env });
  const { stdout } = await service.until("serving");
  const get = (path) => fetch(new URL(path, /http:\S+/.exec(stdout)[0]), { headers: { connection: "close" } });
  const attach = (input) => node([CLI, "attach", "service.sock"], { cwd, input });

  for (const path of ["/", "/", "/missing"]) await get(path);
  expect(await attach("show counters")).toMatchObject({
    code: 0,
    stdout: "STATUS  COUNT\n   200      2\n   404      1\n",
  });
  expect(service.seen.stdout).not.toContain("debug:");

  const operator = dial(Number(/telnet port (\d+)/.exec(stdout)[1]));
  await operator.say("ops\nsesame\nterminal monitor; log level debug", "The log level is now debug");
  await get("/");
  await Promise.all([operator.until("debug: GET / 200"), service.until("debug: GET / 200")]);

  service.child.kill("SIGTERM");
  expect(await operator.closed).toContain("the server is shutting down");
  expect((await service.ended).code).toBe(0);
  expect(await attach("")).toMatchObject({ code: 1, stderr: "bosun: nothing is listening on service.sock\n" });
});
