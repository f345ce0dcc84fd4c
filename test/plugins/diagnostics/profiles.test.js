import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { runInNewContext, runInThisContext } from "node:vm";
import { program } from "bosun";
import { serve } from "bosun/daemon";
import { diagnostics } from "bosun/diagnostics";
import { invoke } from "bosun/testing";
import { buildSync } from "esbuild";
import { chromium } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { dial } from "../../console/daemon/support.js";
import { tempFolder } from "../../helpers/files.js";
import { testWith } from "../../helpers/system.js";

const app = program({ name: "shop", plugins: [diagnostics()] });
const WORK = "let sum = 0; for (let step = 0; step < 200_000; step++) sum += Math.sin(step); return sum;";

/** Calls a function again and again, until the test ends. */
function keepBusy(work) {
  const timer = setInterval(work, 1);
  onTestFinished(() => clearInterval(timer));
}

/** A minified bundle of a TypeScript file, running. */
async function runBundle(sourcemap) {
  const folder = tempFolder({
    "my src/prices.ts": `type Price = number;\n\nexport function roundPrices(): Price {\n${WORK}\n}`,
  });
  const [source, outfile] = [join(folder, "my src/prices.ts"), join(folder, "dist/bundle.mjs")];
  buildSync({ entryPoints: [source], outfile, format: "esm", bundle: true, minify: true, sourcemap });
  keepBusy((await import(`${pathToFileURL(outfile)}?token=hunter2`)).roundPrices);
  return { source, outfile };
}

test("a minified function is shown with its own name, file and line, and a bar", async () => {
  const { source } = await runBundle("inline");
  const { value, stdout } = await invoke(app, "diag cpu --for 200ms");
  const row = value.find(({ name }) => name === "roundPrices");

  expect(row).toEqual({
    name: "roundPrices",
    file: source,
    line: 3,
    selfPercent: expect.any(Number),
    totalPercent: expect.any(Number),
  });
  expect(stdout.split("\n")[1]).toMatch(/^ *[\d.]+% +[\d.]+% {2}█{12} /);
});

test("a profile leaves the program's contexts without a gc function", async () => {
  expect((await invoke(app, "diag cpu --for 100ms")).code).toBe(0);
  expect(runInNewContext("typeof gc")).toBe("undefined");
});

test("a broken source map leaves the frames in the compiled file, without the query of its URL", async () => {
  const { outfile } = await runBundle("linked");
  writeFileSync(`${outfile}.map`, "<html>");
  expect((await invoke(app, "diag cpu --for 200ms")).value.map(({ file }) => file)).toContain(outfile);
});

test("a .cpuprofile is V8's tree of nodes, with a time for each sample and the author's files", async () => {
  const { source } = await runBundle("linked");
  const { stdout } = await invoke(app, "diag cpu --for 200ms --as cpuprofile");
  const { nodes, samples, timeDeltas, startTime, endTime } = JSON.parse(stdout);
  const ids = nodes.map(({ id }) => id);

  expect(nodes[0].callFrame).toEqual({
    functionName: "(root)",
    scriptId: "0",
    url: "",
    lineNumber: -1,
    columnNumber: -1,
  });
  expect(nodes.flatMap(({ children = [] }) => children).sort()).toEqual(ids.slice(1).sort());
  expect(samples.filter((id) => !ids.includes(id))).toEqual([]);
  expect(timeDeltas).toHaveLength(samples.length);
  expect(endTime - startTime).toBeGreaterThan(190_000);
  expect(nodes.map(({ callFrame }) => callFrame)).toContainEqual(
    expect.objectContaining({ functionName: "roundPrices", url: pathToFileURL(source).href, lineNumber: 2 }),
  );
  expect(stdout).not.toContain("hunter2");
});

testWith("chromium")("a flame graph zooms and searches in a browser, and its names stay text", async () => {
  const name = '</text><script>document.title="run"</script>]]>&\x1b';
  const source = `const named = { [${JSON.stringify(name)}]() { ${WORK} } }; Object.values(named)[0]`;
  keepBusy(runInThisContext(`{ ${source.replace(/\[(".*")\]\(/, "$1(")} }`, { filename: '/srv/<b>"a".js' }));
  keepBusy(runInThisContext(`(function sortOrders() { ${WORK} })`, { filename: "/srv/orders.js" }));
  const file = join(tempFolder(), "flame.svg");
  writeFileSync(file, (await invoke(app, "diag cpu --for 300ms --as flame")).stdout);

  const browser = await chromium.launch({ executablePath: "/usr/bin/chromium" });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1000, height: 600 } });
  const heard = [];
  page.on("pageerror", (error) => heard.push(error)).on("request", (request) => heard.push(request.url()));
  await page.goto(pathToFileURL(file).href);
  const [odd, orders] = ["document.title", "sortOrders"].map((hasText) => page.locator(".call", { hasText }).first());

  expect(await page.title()).toMatch(/^CPU of shop for 300 ms, [\d.]+% busy$/);
  expect(await odd.locator("text").textContent()).toBe(`${name.slice(0, -1)}\\u001b/srv/<b>"a".js:1`);
  await page.fill("#search", "ORDERS.js");
  expect(new Set(await page.locator(".match text").allTextContents())).toEqual(new Set(["sortOrders/srv/orders.js:1"]));
  expect(await page.textContent("#matched")).toMatch(/^[1-9][\d.]+% matches$/);
  await orders.locator("rect").click({ force: true });
  expect([await orders.getAttribute("width"), await odd.isVisible()]).toEqual(["100%", false]);
  await page.keyboard.press("Escape");
  expect(await odd.isVisible()).toBe(true);
  expect(heard).toEqual([pathToFileURL(file).href]);
});

test("an allocation that has been collected is not a leak", async () => {
  const kept = [];
  keepBusy(runInThisContext("(kept) => function keep() { kept.push(new Array(30_000).fill(0)); }", "/srv/a.js")(kept));
  keepBusy(runInThisContext("(function drop() { new Array(30_000).fill(0); })", "/srv/a.js"));
  const { value } = await invoke(app, "diag allocations --for 100ms");
  // A stray sample may fall on the code that V8 compiles for a function. That is far less than one array.
  expect(value.filter(({ file, bytes }) => file === "/srv/a.js" && bytes > 100_000).map(({ name }) => name)).toEqual([
    "keep",
  ]);
});

test("a second operator waits for the first, whose lost connection stops the profiler", async () => {
  const socket = join(tempFolder(), "shop.sock");
  const quiet = program({ name: "shop", plugins: [diagnostics({ stalls: false })] });
  const server = await serve(quiet, { socket });
  onTestFinished(() => server.close());
  const [first, second] = [dial(socket), dial(socket)];
  await first.say("diag cpu --for 10m", "shop> ");
  await expect.poll(() => second.say("who; diag summary", "handles")).toContain("diag cpu");

  await second.say("diag allocations --for 10ms --json", "is profiling. Waiting about 9m 5");
  first.stream.destroy();
  await second.until("]");
});

test("Ctrl-C ends a profile at once, and the next has no wait", async () => {
  const controller = new AbortController();
  const first = invoke(app, "diag cpu --for 10m", { signal: controller.signal });
  await expect
    .poll(async () => (await invoke(app, "diag cpu --for 10ms", { signal: AbortSignal.timeout(100) })).stderr)
    .toContain("is profiling");
  controller.abort();
  expect((await first).code).toBe(130);
  expect(await invoke(app, "diag cpu --for 10ms")).toMatchObject({ code: 0, stderr: "" });
});
