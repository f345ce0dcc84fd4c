import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { router } from "./router.js";

const app = router();
const argv = (text) => text.split(" ");

test.each([
  "route add 172.16.1.0 netmask 255.255.255.0 gateway 172.16.2.254",
  "route add 172.16.1.0 --netmask 255.255.255.0 --gateway=172.16.2.254",
  "route add gateway 172.16.2.254 172.16.1.0 --netmask 255.255.255.0",
])("both grammars mix: %s", async (line) => {
  expect((await invoke(app, argv(line))).value).toEqual({
    network: "172.16.1.0",
    netmask: "255.255.255.0",
    gateway: "172.16.2.254",
  });
});

test.each([
  ["modules add path /x ./x.js", { path: "/x", file: "./x.js", force: false }],
  ["modules add x force", { file: "x", force: true }],
  ["modules add x force no-force", { file: "x", force: false }],
  ["modules add -- path", { file: "path", force: false }],
  ["modules add x path force", { file: "x", path: "force", force: false }],
  ["modules add help", { file: "help", force: false }],
  ["modules add version", { file: "version", force: false }],
  ["modules add json", { file: "json", force: false }],
])("%s", async (line, values) => {
  expect((await invoke(app, argv(line))).value).toEqual(values);
});

test("a quoted word of a typed line is a value", async () => {
  expect((await invoke(app, 'modules add "path"')).value.file).toBe("path");
  expect((await invoke(app, "modules add '--force'")).value.file).toBe("--force");
});

test("a short name is no keyword", async () => {
  expect((await invoke(app, argv("route add 10.0.0.0 g 10.0.0.1"))).code).toBe(2);
});

test("without keywords: true an option's name is a value", async () => {
  expect((await invoke(router({ keywords: false }), argv("modules add path"))).value.file).toBe("path");
});
