import { command, lazy } from "bosun";
import { manual } from "bosun/manual";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { lab } from "../shell/lab.js";
import { basic, send, serveWeb } from "./support.js";

async function namesFor(url, role) {
  const { body } = await send(`${url}commands`, { headers: basic(role) });
  return body.root.commands.map(({ name }) => name);
}

test("a command is described as the manual describes it", async () => {
  const { url } = await serveWeb();
  const { body } = await send(`${url}commands`, { headers: basic("viewer") });
  const whole = JSON.parse((await invoke(lab({ plugins: [manual()] }), ["manual", "json"])).stdout);
  const paintIn = ({ root }) => root.commands.find(({ name }) => name === "paint");
  expect(body).toMatchObject({ format: "bosun manual", formatVersion: 1, name: "lab", version: "2.0.0" });
  expect(paintIn(body).args).toMatchObject([{ name: "colour", choices: ["red", "green", "grey"] }]);
  expect(paintIn(body)).toEqual(paintIn(whole));
});

test("it lists only what the caller may run, and loads nothing else", async () => {
  let loads = 0;
  const secret = lazy({ role: "admin", load: async () => ++loads && command({ run: () => 1 }) });
  const { url } = await serveWeb({ commands: { secret, unlisted: command({ hidden: true, run: () => 1 }) } });
  const special = (names) =>
    names.filter((name) => ["echo", "reboot", "secret", "unlisted", "outside", "shell"].includes(name));
  expect((await send(`${url}commands`)).status).toBe(401);
  expect(special(await namesFor(url, "viewer"))).toEqual(["echo"]);
  expect(loads).toBe(0);
  expect(special(await namesFor(url, "admin"))).toEqual(["echo", "reboot", "secret"]);
  expect(special(await namesFor(url, "viewer"))).toEqual(["echo"]);
});

test("a module that cannot be loaded fails the request, is reported, and is tried again", async () => {
  let isBroken = true;
  const late = lazy({
    load: async () => (isBroken ? Promise.reject(new Error("no disk")) : command({ run: () => 1 })),
  });
  const { url, faults } = await serveWeb({ commands: { late } });
  expect((await send(`${url}commands`, { headers: basic("admin") })).status).toBe(500);
  expect(faults).toEqual(['a web request failed: cannot load "late": no disk']);
  isBroken = false;
  expect(await namesFor(url, "admin")).toContain("late");
});
