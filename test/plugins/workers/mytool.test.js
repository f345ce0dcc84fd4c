import { join } from "node:path";
import { invoke } from "bosun/testing";
import fc from "fast-check";
import { expect, test } from "vitest";
import { app } from "../../../examples/mytool/dist/app.js";
import { tempFolder } from "../../helpers/files.js";

function inFolder(files) {
  const cwd = tempFolder(files);
  const env = { HOME: cwd, XDG_STATE_HOME: join(cwd, "state"), XDG_RUNTIME_DIR: cwd };
  return (line, stdin) => invoke(app, line, { cwd, env, stdin });
}

test("routes merge only when they have the same gateway", async () => {
  const run = inFolder({
    "r.txt": "10.0.1.0/24 1.1.1.1\n10.0.0.0/24 1.1.1.1 # lab\n\n10.0.0.9 1.1.1.1\n10.0.2.0/23 2.2.2.2\n",
  });
  expect(await run("route aggregate file r.txt")).toMatchObject({
    stdout: "10.0.0.0/23 1.1.1.1\n10.0.2.0/23 2.2.2.2\n",
    stderr: "4 routes in 2 prefixes\n",
  });
});

test("without a file the table is merged", async () => {
  const run = inFolder();
  await run("route add 0.0.0.0 netmask 128.0.0.0");
  await run("route add 128.0.0.0 netmask 128.0.0.0");
  expect((await run("route aggregate")).stdout).toBe("0.0.0.0/0\n");
});

test("a bad line is located", async () => {
  expect((await inFolder({ "r.txt": "10.0.0.0/8\n10.0.0.1/24\n" })("route aggregate file r.txt")).stderr).toBe(
    "mytool: r.txt, line 2: the address is a host in a /24 network, not its start\n",
  );
});

test("the prefixes are the fewest that cover exactly the same addresses", async () => {
  const run = inFolder();
  const cover = (hosts, start, size) => {
    const inside = hosts.filter((host) => host >= start && host < start + size).length;
    if (inside === size) return [`10.0.0.${start}/${32 - Math.log2(size)}\n`];
    return inside ? [...cover(hosts, start, size / 2), ...cover(hosts, start + size / 2, size / 2)] : [];
  };
  const property = fc.asyncProperty(fc.uniqueArray(fc.nat(15), { size: "max", maxLength: 16 }), async (hosts) => {
    const { stdout } = await run("route aggregate file -", hosts.map((host) => `10.0.0.${host}\n`).join(""));
    expect(stdout).toBe(cover(hosts, 0, 16).join(""));
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});
