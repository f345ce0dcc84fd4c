import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { command } from "bosun";
import { diagnostics } from "bosun/diagnostics";
import { afterAll, expect, onTestFinished, vi } from "vitest";
import { CHROMIUM, launchBrowser, logInOn, terminalOn } from "../../helpers/browser.js";
import { testWith } from "../../helpers/system.js";
import { listening, serveWeb } from "./support.js";

const test = testWith("chromium", `test -x ${CHROMIUM}`);
let launching;
afterAll(async () => (await launching)?.close());

/** A tab in a browser of its own cookies. The test fails if its script throws, or breaks the page's own policy. */
async function openTab(url) {
  launching ??= launchBrowser();
  const context = await (await launching).newContext({
    viewport: { width: 900, height: 500 },
    permissions: ["clipboard-read", "clipboard-write"],
  });
  const page = await context.newPage();
  const [faults, requests] = [[], []];
  page.on("pageerror", (error) => faults.push(error.message)).on("request", (request) => requests.push(request.url()));
  page.on("console", (message) => message.text().includes("Content Security Policy") && faults.push(message.text()));
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return { page, requests, keyboard: page.keyboard, ...terminalOn(page) };
}

async function openShell(options) {
  const served = await serveWeb({ auth: "none", ...options });
  const tab = await openTab(served.url);
  await tab.until("lab>");
  return { ...served, ...tab };
}

/** The console below a path of a service's own server. `cut()` drops its WebSockets, as a proxy that restarts does. */
async function mount(options, passesUpgrades = true) {
  const { server } = await serveWeb({
    ...options,
    web: { publicUrl: "https://shop.example/ops/console", ...options?.web },
  });
  const sockets = [];
  const http = createServer((request, response) => server.web.handle(request, response) || response.end("shop"));
  if (passesUpgrades) http.on("upgrade", server.web.upgrade).on("upgrade", (_, socket) => sockets.push(socket));
  const root = `http://127.0.0.1:${await listening(http)}`;
  return { root, url: `${root}/ops/console`, cut: () => sockets.pop().destroy() };
}

test("one logs in and out by keyboard, below any path, and nothing comes from elsewhere", async () => {
  const { url } = await mount();
  const { page, keyboard, run, until, text, requests } = await openTab(url);
  await logInOn(page, "viewer", "guess");
  await page.getByRole("alert").getByText("Wrong name or password.").waitFor();
  await keyboard.insertText("viewer");
  await keyboard.press("Enter");
  await until("lab>");
  await run("whoami", "viewer as viewer");
  expect(await page.title()).toBe("lab console");
  expect(await page.evaluate("document.cookie")).toBe("");
  expect(await page.context().cookies()).toMatchObject([{ path: "/ops/console", httpOnly: true, sameSite: "Strict" }]);

  await page.reload();
  await until("lab>");
  await keyboard.press("Shift+Tab");
  expect(await page.evaluate("document.activeElement.textContent")).toBe("Log out");
  await keyboard.press("Enter");
  await page.locator("#name:focus").waitFor();
  expect([await text(), await page.context().cookies()]).toEqual(["", []]);
  expect(requests.filter((request) => !request.startsWith(url))).toEqual([]);
});

test("it is the whole shell: help, completion, questions, the pager, progress and Ctrl-C", async () => {
  const copy = command({
    async run(_, ctx) {
      ctx.progress({ label: "Copying", total: 4 }).advance(2);
      await once(ctx.signal, "abort");
    },
  });
  const { keyboard, run, until } = await openShell({ commands: { copy } });
  await keyboard.type("paint ?");
  await until(/: Colour[\s\S]*lab> paint$/);
  await keyboard.type("r");
  await keyboard.press("Tab");
  await until(/lab> paint red$/);
  await keyboard.press("Control+u");
  await run("wipe", "Wipe?");
  await run("n", "kept");
  await run("numbers 100", "--More--");
  await keyboard.type("q");
  await run("copy", /Copying.*50%/);
  await keyboard.press("Control+c");
  await until(/\^C\nlab>$/);
  await run("terminal length 0; numbers", /n\d{4}/);
  await keyboard.press("Control+c");
  await until(/\^C\nlab>$/);
});

test("diag top redraws in place", async () => {
  const { run } = await openShell({ plugins: [diagnostics()] });
  expect((await run("diag top", /[▁-█]{2}[\s\S]*Ctrl-C ends/)).match(/Ctrl-C ends/g)).toHaveLength(1);
});

test("the shell follows the window's size", async () => {
  const size = command({ run: (_, { stdout }) => `${stdout.columns} by ${stdout.rows}.` });
  const { page, run, text } = await openShell({ commands: { size } });
  const sizeIn = (screen) => [...screen.matchAll(/(\d+) by (\d+)/g)].at(-1).slice(1).map(Number);
  const [columns, rows] = sizeIn(await run("size", " by "));
  expect(rows).toBe(await page.locator(".xterm-rows > div").count());
  await page.setViewportSize({ width: 450, height: 300 });
  await page.locator(`.xterm-rows > div:nth-child(${rows})`).waitFor({ state: "detached" });
  await run("size", /by[\s\S]*by/);
  expect(sizeIn(await text())[0]).toBeLessThan(columns / 2);
  expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(450);
});

test("Ctrl-V pastes, however much, and Ctrl-C copies while something is selected", async () => {
  const { page, keyboard, run } = await openShell({ limits: { lineLength: 200_000 } });
  const paste = async (text) => {
    await page.evaluate((copied) => navigator.clipboard.writeText(copied), text);
    await keyboard.press("Control+v");
  };
  await paste("echo why?");
  await run("", "why?\nwhy?");
  await page.locator(".xterm-screen").dblclick({ position: { x: 5, y: 5 } });
  await keyboard.press("Control+c");
  expect(await page.evaluate("navigator.clipboard.readText()")).toBe("lab");
  await paste(`echo ${"é".repeat(40_000)} | count`);
  await run("", /count\n1\nlab>$/);
});

test("wide characters take the columns that the shell gives them", async () => {
  const samples = ["ab", "日本語", "🚀", "👩‍👩‍👧", "🇳🇴", "❤️", "👍🏽", "e\u0301"];
  const table = command({ run: () => samples.map((name) => ({ name, mark: "|" })) });
  const { page, keyboard, run, until } = await openShell({ commands: { table } });
  await run("table", /(\|[\s\S]*){8}/);
  const lefts = await page.evaluate(() => {
    const rows = [...document.querySelectorAll(".xterm-rows > div")].filter((row) => row.textContent.includes("|"));
    return rows.map((row) => {
      const node = [...row.children].find((span) => span.textContent.includes("|")).firstChild;
      const range = new Range();
      range.setStart(node, node.data.indexOf("|"));
      range.setEnd(node, node.data.indexOf("|") + 1);
      return range.getBoundingClientRect().left;
    });
  });
  expect(Math.max(...lefts) - Math.min(...lefts)).toBeLessThan(3);

  await keyboard.insertText("echo a🚀日b");
  for (const key of ["ArrowLeft", "ArrowLeft", "Backspace", "x"]) await keyboard.press(key);
  await until(/lab> echo ax日b$/);
});

test("a command's bytes are saved as a file, exactly", async () => {
  const bytes = Buffer.from(Array.from({ length: 300_000 }, (_, index) => index % 256));
  const { page, run } = await openShell({ commands: { dump: command({ run: () => bytes }) } });
  const [download] = await Promise.all([page.waitForEvent("download"), run("dump | save 图.svg", "(300000 bytes)")]);
  expect(download.suggestedFilename()).toBe("图.svg");
  expect(readFileSync(await download.path()).equals(bytes)).toBe(true);
});

test("a user's text stays text, and the colours follow the system's", async () => {
  const name = "<img src=x onerror=alert(1)>";
  const { url } = await mount({ auth: undefined, web: { identify: () => ({ name, role: "viewer" }) } });
  const { page, run, until } = await openTab(url);
  await until("lab>");
  await run("whoami", `${name} as viewer`);
  expect(await page.locator("#user").textContent()).toBe(name);
  expect(await page.locator("img, #log-out:visible").count()).toBe(0);

  const ink = () => page.evaluate('getComputedStyle(document.querySelector(".xterm-rows")).color');
  expect(await ink()).toBe("rgb(28, 33, 40)");
  await page.emulateMedia({ colorScheme: "dark" });
  await vi.waitFor(async () => expect(await ink()).toBe("rgb(223, 228, 234)"), 10_000);
});

test("it tells a lost connection from an ended session, and Enter goes back", async () => {
  const { url, cut } = await mount({ auth: "none" });
  const { page, keyboard, run, until } = await openTab(url);
  await until("lab>");
  await run("echo before", "before\nlab>");
  cut();
  await page.getByText("The connection was lost.").waitFor();
  await keyboard.type("help reboot", { delay: 20 });
  expect(await page.evaluate("document.activeElement.textContent")).toBe("Reconnect");
  await keyboard.press("Enter");
  await until(/before\nlab>\n[\s\S]*lab>$/);
  await run("exit", "exit");
  await page.getByText("The session has ended.").waitFor();
});

test("it says when the service has gone silent, and goes on if that was not for good", async () => {
  const { url, server } = await serveWeb({ auth: "none" });
  const { page, run, until } = await openTab("about:blank");
  await page.clock.install();
  await page.goto(url);
  await until("lab>");
  await run("terminal monitor; echo on", "on\nlab>");
  await page.clock.fastForward(45_000);
  const notice = page.getByText("The service has stopped answering.");
  await notice.waitFor();
  server.log("back");
  await notice.waitFor({ state: "hidden" });
  await run("echo again", "again\nlab>");
});

test("it says so when the service passes on no WebSockets", async () => {
  const { page } = await openTab((await mount({ auth: "none" }, false)).url);
  await page.getByText("Do the service and any proxy pass WebSockets on").waitFor();
});

test("a page on another port cannot use the operator's login", async () => {
  const { url, audit } = await serveWeb();
  const { page, until } = await openTab(url);
  await logInOn(page, "admin");
  await until("lab>");
  await page.goto((await mount()).root);
  const outcome = await page.evaluate(async (target) => {
    await fetch(`${target}run`, { method: "POST", mode: "no-cors", credentials: "include", body: '{"line":"reboot"}' });
    const socket = new WebSocket(`${target.replace("http", "ws")}terminal`);
    return new Promise((resolve) =>
      Object.assign(socket, { onopen: () => resolve("open"), onerror: () => resolve("refused") }),
    );
  }, url);
  expect(outcome).toBe("refused");
  expect(audit.filter(({ event }) => event === "login")).toHaveLength(1);
});
