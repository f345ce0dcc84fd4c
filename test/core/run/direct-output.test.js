import { expect, test } from "vitest";
import { node } from "../../helpers/process.js";
import { skipOnWindows } from "../../helpers/system.js";

const run = (definition, ...words) => {
  const source = `
    import { program } from "bosun";
    await program({ name: "app", ${definition} }).main();
    process.getBuiltinModule("fs").writeSync(2, process.moduleLoadList.includes("NativeModule net") + "\\n");`;
  return node(["--input-type=module", "--eval", source, "--", ...words]);
};

test.each([[[]], [["--json"]], [["--help"]], [["--nope"]]])("a short run with %j opens no stream", async (words) => {
  // A console of Windows takes no UTF-8, so there bosun always writes through the stream.
  skipOnWindows("output without a stream");
  expect((await run("run: () => [{ a: 1 }]", ...words)).stderr).toMatch(/(^|\n)false\n$/);
});

test("a result comes after what was printed before it", async () => {
  const { stdout } = await run(`run() { console.log("x".repeat(200_000)); return "result"; }`);
  expect(stdout).toBe(`${"x".repeat(200_000)}\nresult\n`);
});

test("a result goes through whatever has wrapped stdout", async () => {
  const wrap =
    "const { write } = process.stdout; process.stdout.write = (text) => write.call(process.stdout, '> ' + text)";
  expect((await run(`run() { ${wrap}; return "result"; }`)).stdout).toBe("> result\n");
});
