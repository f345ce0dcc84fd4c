import { command, lazy, program, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

const show = command({ summary: "From the module", run: () => "shown" });
const appWith = (load, settings) =>
  program({ name: "app", commands: { arp: lazy({ summary: "Addresses", load }), other: command({}) }, ...settings });

test("a lazy command loads when it is reached, and once", async () => {
  let loads = 0;
  const app = appWith(async () => {
    loads++;
    return { default: show };
  });
  await invoke(app, "other");
  expect((await invoke(app, "--help")).stdout).toMatch(/arp +Addresses/);
  expect(loads).toBe(0);
  await invoke(app, "arp");
  expect((await invoke(app, "arp")).value).toBe("shown");
  expect(loads).toBe(1);
});

test.each([
  ["a command", show],
  ["a module", { default: show }],
  ["a module compiled to CommonJS", { default: { default: show } }],
])("load may give %s", async (_, loaded) => {
  expect(
    (
      await invoke(
        appWith(() => loaded),
        "arp",
      )
    ).value,
  ).toBe("shown");
});

test("a module without a command is named", async () => {
  expect(
    await invoke(
      appWith(() => ({ show })),
      "arp",
    ),
  ).toMatchObject({
    code: 1,
    stderr: `app: command "arp": its module's default export is not a command or a group\n`,
  });
});

test("a load that failed is tried again", async () => {
  const results = [() => Promise.reject(new Error("broken")), () => show];
  const app = appWith(() => results.shift()());
  expect(await invoke(app, "arp")).toMatchObject({ code: 1, stderr: "app: broken\n" });
  expect((await invoke(app, "arp")).value).toBe("shown");
});

test("a lazy command is checked against the groups above when it loads", async () => {
  const options = { all: t.flag() };
  const { stderr } = await invoke(
    appWith(() => command({ options }), { options }),
    "arp",
  );
  expect(stderr).toBe('app: command "arp": "all" is also a parameter of a group above it\n');
});
