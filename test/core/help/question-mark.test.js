import { command, group, program, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { router } from "../parse/router.js";

const ask = (line, app = router()) => invoke(app, line.split(" "));

test.each(["route add?", "route add ?"])("%s shows what may follow", async (line) => {
  expect(await ask(line)).toEqual({
    code: 0,
    stderr: "",
    value: undefined,
    stdout: `Help: route add
        add <ipv4>: Network address
    netmask <ipv4>: Netmask
    gateway <ipv4>: Gateway address
`,
  });
});

test.each([
  ["route add 10.0.0.0 gateway?", "Help: route add\n    gateway <ipv4>: Gateway address\n"],
  ["route add 10.0.0.0 netmask 255.0.0.0 ?", "Help: route add\n    gateway <ipv4>: Gateway address\n"],
  ["route add --gate?", "Help: route add\n    --gateway <ipv4>: Gateway address\n"],
  ["route sh?", "Help: route\n             show: Show routes\n         shutdown: Stop routing\n"],
  ["route show ?", "Help: route show\n             <cr>\n"],
])("%s", async (line, stdout) => {
  expect(await ask(line)).toMatchObject({ code: 0, stdout });
});

test("a required option has a star, and a default stands in brackets", async () => {
  const ping = command({
    options: { host: t.host({ required: true, help: "Target" }), count: t.int({ default: 4, help: "Packets" }) },
  });
  expect((await ask("ping?", program({ name: "app", keywords: true, commands: { ping } }))).stdout).toBe(
    "Help: ping\n    host(*) <host>: Target\n    count(4) <int>: Packets\n",
  );
});

test.each(["url http://a/?", "--url http://a/?", "--url=http://a/?", "-uhttp://a/?"])(
  "the ? of %s is part of the value",
  async (words) => {
    expect(String((await ask(`modules fetch ${words}`)).value.url)).toBe("http://a/?");
  },
);

test("a ? is a value at the end of an arg, after --, in quotes and before the last word", async () => {
  expect((await ask("modules add what?")).value.file).toBe("what?");
  expect((await ask("modules add -- ?")).value.file).toBe("?");
  expect((await invoke(router(), 'modules add "?"')).value.file).toBe("?");
  expect((await ask("modules add ? force")).value.file).toBe("?");
});

test("without keywords a ? is nothing special", async () => {
  expect((await ask("modules add ?", router({ keywords: false }))).value.file).toBe("?");
});

test.each([
  ["debug", "Help: debug\n       level <int>: How much\n"],
  ["net probe", "Help: net probe\n             <cr>\n"],
  ["debug trace", "Help: debug\n       trace <int>: Depth\n"],
  ["debug --trace", "Help: debug\n       trace <int>: Depth\n"],
])("the hidden %s answers a glued ? as it does a separate one", async (words, stdout) => {
  const options = { level: t.int({ help: "How much" }), trace: t.int({ hidden: true, help: "Depth" }) };
  const net = group({ commands: { probe: command({ hidden: true }), show: command({}) } });
  const app = program({ name: "app", keywords: true, commands: { debug: command({ hidden: true, options }), net } });
  expect(await ask(`${words}?`, app)).toMatchObject({ code: 0, stdout });
  expect(await ask(`${words} ?`, app)).toMatchObject({ code: 0, stdout });
  expect(await ask(`${words.slice(0, -1)}?`, app)).toMatchObject({ code: 2, stdout: "" });
});

test("a ? on an unknown command is a mistake", async () => {
  expect(await ask("rotue?")).toMatchObject({
    code: 2,
    stderr: 'mytool: unknown command "rotue". Did you mean "route"?\n',
  });
});
