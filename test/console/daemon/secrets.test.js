import { command, group, lazy, t } from "bosun";
import { expect, test } from "vitest";
import { logIn, serveLab } from "./support.js";

const set = command({ args: { key: t.string({ secret: true }) }, run() {} });
const commands = {
  rekey: command({ role: "admin", aliases: ["newkey"], args: { key: t.string({ secret: true }) }, run() {} }),
  vault: group({ role: "admin", commands: { set } }),
  later: lazy({ role: "admin", summary: "Not loaded", load: () => set }),
  safe: group({ default: "open", commands: { open: lazy({ role: "admin", load: () => set }) } }),
};

test.each(["rekey hush", "newkey hush", "rek hush", "vault set hush", "later hush", "safe hush", "nope; rekey hush"])(
  "%j, which the role refuses, is not kept in history",
  async (line) => {
    const { server, audit } = await serveLab({ commands });
    const client = await logIn(server, "viewer");
    await client.say(line, "lab> ");
    await client.say("reboot now", "lab> ");
    const history = await client.say("history", "lab> ");
    expect(history).toContain("1  reboot now");
    expect(history + JSON.stringify(audit)).not.toContain("hush");
  },
);
