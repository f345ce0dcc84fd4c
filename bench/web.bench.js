import { execFileSync, fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { WebSocket } from "ws";
import { launchBrowser, logInOn, terminalOn } from "../test/helpers/browser.js";
import { startServer } from "./daemon/start.js";
import { interleave, printFigure, printRatio, printSamples, quantile } from "./measure.js";

const SAMPLE_MS = 700;
const BASIC = `Basic ${Buffer.from("bench:bench").toString("base64")}`;
const BODY = JSON.stringify({ argv: ["echo", "hello"] });
const REQUEST = Buffer.from(
  [
    "POST /run HTTP/1.1",
    "Host: localhost",
    `Authorization: ${BASIC}`,
    "Content-Type: application/json",
    `Content-Length: ${BODY.length}`,
    "",
    BODY,
  ].join("\r\n"),
);

export default async function web() {
  for (const step of [requests, sessions, interrupts]) {
    const server = await startServer("web");
    await step(server).finally(server.stop);
  }
}

/** `serve` has only a function for `auth`, and no audit log. `daemon()` does all that it does by default. */
async function requests(server) {
  const bare = await startServer("bare-http");
  const daemon = await startDaemon();
  try {
    for (const connections of [1, 16]) {
      const contestants = {
        "serve()": poster(server, connections),
        "daemon()": poster(daemon, connections),
        "bare node:http": poster(bare, connections),
      };
      const samples = await interleave(contestants, 9);
      printSamples(`Web: POST /run with Basic, ${connections} at a time`, samples, "a second");
      for (const name of ["serve()", "daemon()"]) printRatio(samples, name, "bare node:http", { least: 0.5 });
    }
  } finally {
    bare.stop();
    await daemon.stop();
  }
}

async function startDaemon() {
  const tool = fileURLToPath(new URL("web/tool.js", import.meta.url));
  const env = { XDG_STATE_HOME: mkdtempSync(join(tmpdir(), "bosun-bench-")) };
  execFileSync(process.execPath, [tool, "daemon", "user", "add", "bench"], { env, input: "bench" });
  const child = fork(tool, ["daemon", "run", "--web-port=0"], { env, silent: true });
  await Promise.race([once(child.stdout, "data"), once(child.stderr, "data")]);
  const { web } = JSON.parse(execFileSync(process.execPath, [tool, "daemon", "status", "--json"], { env }));
  return {
    port: web.port,
    async stop() {
      child.disconnect();
      await once(child, "exit");
      rmSync(env.XDG_STATE_HOME, { recursive: true });
    },
  };
}

/** A contestant that posts on bare sockets. An HTTP client would cost more than the bare server does, and hide it. */
function poster({ port }, connections) {
  const postUntil = async (end) => {
    const socket = connect({ port, host: "127.0.0.1", noDelay: true });
    let count = 0;
    socket.write(REQUEST);
    for await (const reply of socket) {
      if (!reply.includes('"value":"hello"')) throw new Error(`a wrong answer: ${reply}`);
      count++;
      if (performance.now() > end) break;
      socket.write(REQUEST);
    }
    return count;
  };
  return async () => {
    const start = performance.now();
    const counts = await Promise.all(Array.from({ length: connections }, () => postUntil(start + SAMPLE_MS)));
    return (counts.reduce((a, b) => a + b) * 1000) / (performance.now() - start);
  };
}

/** Each logs in and opens a terminal as the page does. */
async function sessions(server) {
  const url = `http://127.0.0.1:${server.port}/`;
  const visit = async (index) => {
    const body = JSON.stringify({ user: `user${index}`, password: "bench" });
    const login = await fetch(`${url}login`, { method: "POST", headers: { "content-type": "application/json" }, body });
    await login.text();
    const socket = new WebSocket(`${url}terminal`, {
      headers: { cookie: login.headers.get("set-cookie").split(";")[0] },
    });
    await once(socket, "message");
    socket.send(Buffer.from("echo hello\r"));
    await once(socket, "message");
    return socket;
  };
  for (let index = 0; index < 200; index++) (await visit(index)).terminate();
  const before = await server.memory();
  const sockets = [];
  for (let index = 0; index < 1000; index++) sockets.push(await visit(index));
  const after = await server.memory();
  for (const socket of sockets) socket.terminate();
  console.log("\nWeb: the server's memory for each of 1,000 browser sessions");
  printFigure("live (heap and buffers)", (after.live - before.live) / 1e6, "kB", { most: 100 });
  printFigure("resident", (after.rss - before.rss) / 1e6, "kB", { most: 100 });
}

async function interrupts({ port }) {
  const browser = await launchBrowser();
  try {
    const page = await browser.newPage();
    const { run, until } = terminalOn(page);
    await page.goto(`http://127.0.0.1:${port}/`);
    await logInOn(page, "bench");
    await until("bench>");
    console.log("\nWeb: from Ctrl-C in a flood to the prompt on the screen, in Chromium");
    for (const [name, line] of Object.entries({ "long lines": "stream 1000000000", "short lines": "count" })) {
      const samples = [];
      for (let round = 0; round < 9; round++) {
        await run(`terminal length 0; ${line}`, /\d{3}\.*$|\.{9}$/);
        await page.waitForTimeout(300);
        await page.evaluate(timeNextInterrupt);
        await page.keyboard.press("Control+c");
        samples.push(await page.evaluate("interrupted"));
      }
      printFigure(`${name}, median`, quantile(samples, 0.5), "ms", { most: 200 });
      printFigure(`${name}, slowest`, quantile(samples, 1), "ms", { most: 200 });
    }
  } finally {
    await browser.close();
  }
}

/** Runs in the page. An event's time is when the browser got it, so a busy page's delay counts too. */
function timeNextInterrupt() {
  const rows = document.querySelector(".xterm-rows");
  let pressed;
  const note = ({ key, timeStamp }) => {
    if (key === "c") pressed ??= timeStamp;
  };
  addEventListener("keydown", note, true);
  globalThis.interrupted = new Promise((resolve) => {
    const watcher = new MutationObserver(() => {
      if (!pressed || !rows.textContent.trimEnd().endsWith("bench>")) return;
      watcher.disconnect();
      resolve(performance.now() - pressed);
    });
    watcher.observe(rows, { childList: true, subtree: true });
  });
}
