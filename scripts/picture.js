// Draws the manual's pictures from real sessions: each runs in a pseudo-terminal, and an emulator keeps its screen.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import pty from "@lydell/node-pty";
import xterm from "@xterm/headless";
import { build } from "esbuild";

const COLUMNS = 92;
const [CELL_WIDTH, CELL_HEIGHT, MARGIN] = [8.4, 18, 16];
// The keys to type, and how the screen ends once they have been answered.
const MYTOOL_STEPS = [
  ["", "mytool>"],
  ["ro\tadd ?", "Gateway address\nmytool> route add"],
  ["172.16.1.0 net\t255.255.255.0 ga\t172.16.2.300\r", "0-255)\nmytool>"],
  ["\x1b[A\x7f\x7f\x7f254\r", "254\nmytool>"],
  ["route\r", "mytool(route)>"],
  ["sh | include 172\r", "254\nmytool(route)>"],
];

const SHOP_STEPS = [
  ["", "shop>"],
  ["diag cpu --for 2s --limit 3\r", /scoreProducts.*shop>$/s],
  ["diag requests --for 2s --limit 3\r", /:product.*shop>$/s],
];

const own = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const home = mkdtempSync(join(tmpdir(), "bosun-picture-"));
const surroundings = { cwd: home, env: { HOME: home, BOSUN_RUNTIME_DIR: join(home, "run"), TERM: "xterm" } };
try {
  const mytool = await record([own("examples/mytool/dist/main.js")], MYTOOL_STEPS);
  writeFileSync(own("docs/mytool.svg"), draw("A session in mytool's shell", ["$ mytool", ...mytool]));
  const typed = ["$ node --import bosun/register shop.js &", "$ bosun attach shop"];
  writeFileSync(own("docs/diagnose.svg"), draw("Looking inside a running service", [...typed, ...(await diagnose())]));
} finally {
  rmSync(home, { recursive: true, force: true });
}

/** A session on the tests' Express service, which has faults planted in it, while it has visitors. */
async function diagnose() {
  const services = own("test/plugins/diagnostics/services");
  cpSync(services, join(home, "src"), { recursive: true });
  symlinkSync(own("node_modules"), join(home, "node_modules"));
  writeFileSync(join(home, "package.json"), '{ "type": "module" }');
  const entryPoints = { shop: "src/express.ts", faults: "src/faults.ts" };
  await build({ entryPoints, absWorkingDir: home, outdir: ".", sourcemap: true });
  const service = spawn(process.execPath, ["--import", own("dist/register.mjs"), "shop.js"], surroundings);
  const [port] = await once(service.stdout, "data");
  const visit = (path) =>
    fetch(`http://127.0.0.1:${Number(port)}/shop/${path}`).then(
      (reply) => reply.text(),
      () => {},
    );
  const visiting = setInterval(() => ["search", "stock/shoes", "pages/home"].map(visit), 60);
  try {
    return await record([own("dist/cli.mjs"), "attach", "shop"], SHOP_STEPS);
  } finally {
    clearInterval(visiting);
    service.kill();
  }
}

async function record(words, steps) {
  const size = { cols: COLUMNS, rows: 50 };
  const emulator = new xterm.Terminal({ ...size, allowProposedApi: true });
  const child = pty.spawn(process.execPath, words, { ...size, ...surroundings });
  const exited = new Promise((resolve) => child.onExit(resolve));
  const screen = () =>
    Array.from({ length: size.rows }, (_, row) => emulator.buffer.active.getLine(row).translateToString().trimEnd())
      .join("\n")
      .trimEnd();
  let check = () => {};
  child.onData((data) => emulator.write(data, () => check()));
  try {
    for (const [keys, ending] of steps) {
      await new Promise((resolve, reject) => {
        const timer = setTimeout(() => reject(new Error(`the screen never ended in ${ending}:\n${screen()}`)), 20_000);
        check = () => (ending.test?.(screen()) ?? screen().endsWith(ending)) && resolve(clearTimeout(timer));
        child.write(keys);
      });
    }
    return screen().split("\n");
  } finally {
    child.kill();
    await exited;
  }
}

function draw(title, lines) {
  const xml = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  const rows = lines.map((line, row) => {
    const [, prompt = "", rest] = /^(\$ |(?:mytool|shop)\S*> ?)?(.*)$/.exec(line);
    const colour = prompt ? "#ffffff" : /^%|^ +\^$/.test(line) ? "#ff9492" : "#c9d1d9";
    const lead = prompt && `<tspan fill="#7ee787">${xml(prompt)}</tspan>`;
    return `<text x="${MARGIN}" y="${MARGIN + (row + 0.75) * CELL_HEIGHT}" fill="${colour}" xml:space="preserve">${lead}${xml(rest)}</text>`;
  });
  const [width, height] = [Math.ceil(COLUMNS * CELL_WIDTH + 2 * MARGIN), lines.length * CELL_HEIGHT + 2 * MARGIN];
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" font-family="ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="14">
<title>${title}</title>
<rect width="100%" height="100%" rx="8" fill="#0d1117"/>
${rows.join("\n")}
</svg>
`;
}
