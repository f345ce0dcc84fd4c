// Draws docs/mytool.svg from a real session: mytool runs in a pseudo-terminal, and an emulator keeps its screen.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import pty from "@lydell/node-pty";
import xterm from "@xterm/headless";

const COLUMNS = 84;
const [CELL_WIDTH, CELL_HEIGHT, MARGIN] = [8.4, 18, 16];
// The keys to type, and how the screen ends once they have been answered.
const STEPS = [
  ["", "mytool>"],
  ["ro\tadd ?", "Gateway address\nmytool> route add"],
  ["172.16.1.0 net\t255.255.255.0 ga\t172.16.2.300\r", "0-255)\nmytool>"],
  ["\x1b[A\x7f\x7f\x7f254\r", "254\nmytool>"],
  ["route\r", "mytool(route)>"],
  ["sh | include 172\r", "254\nmytool(route)>"],
];

writeFileSync(new URL("../docs/mytool.svg", import.meta.url), draw(await record()));

async function record() {
  const home = mkdtempSync(join(tmpdir(), "bosun-picture-"));
  const main = fileURLToPath(new URL("../examples/mytool/dist/main.js", import.meta.url));
  const size = { cols: COLUMNS, rows: 50 };
  const emulator = new xterm.Terminal({ ...size, allowProposedApi: true });
  const child = pty.spawn(process.execPath, [main], { ...size, cwd: home, env: { HOME: home, TERM: "xterm" } });
  const exited = new Promise((resolve) => child.onExit(resolve));
  const screen = () =>
    Array.from({ length: size.rows }, (_, row) => emulator.buffer.active.getLine(row).translateToString().trimEnd())
      .join("\n")
      .trimEnd();
  let check = () => {};
  child.onData((data) => emulator.write(data, () => check()));
  try {
    for (const [keys, ending] of STEPS) {
      await new Promise((resolve, reject) => {
        const timer = setTimeout(() => reject(new Error(`the screen never ended in ${ending}:\n${screen()}`)), 20_000);
        check = () => screen().endsWith(ending) && resolve(clearTimeout(timer));
        child.write(keys);
      });
    }
    return ["$ mytool", ...screen().split("\n")];
  } finally {
    child.kill();
    await exited;
    rmSync(home, { recursive: true, force: true });
  }
}

function draw(lines) {
  const xml = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  const rows = lines.map((line, row) => {
    const [, prompt = "", rest] = /^(\$ |mytool\S*> ?)?(.*)$/.exec(line);
    const colour = prompt ? "#ffffff" : /^%|^ +\^$/.test(line) ? "#ff9492" : "#c9d1d9";
    const lead = prompt && `<tspan fill="#7ee787">${xml(prompt)}</tspan>`;
    return `<text x="${MARGIN}" y="${MARGIN + (row + 0.75) * CELL_HEIGHT}" fill="${colour}" xml:space="preserve">${lead}${xml(rest)}</text>`;
  });
  const [width, height] = [Math.ceil(COLUMNS * CELL_WIDTH + 2 * MARGIN), lines.length * CELL_HEIGHT + 2 * MARGIN];
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" font-family="ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="14">
<title>A session in mytool's shell</title>
<rect width="100%" height="100%" rx="8" fill="#0d1117"/>
${rows.join("\n")}
</svg>
`;
}
