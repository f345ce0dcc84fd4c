// How long the compiler takes over a program of 300 commands. BOSUN_BASELINE names another built checkout to compare with.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const TSC = join(ROOT, "node_modules/typescript/bin/tsc");
const SETTINGS = ["--strict", "--noEmit", "--skipLibCheck", "--module", "nodenext", "--types", "node"];
const COMMANDS = 300;
const ROUNDS = 15;

export default function types() {
  const baseline = process.env.BOSUN_BASELINE;
  const projects = [["bosun", ROOT], ...(baseline ? [["baseline", resolve(baseline)]] : [])].map(([name, checkout]) => {
    return { name, folder: projectFor(checkout), times: [] };
  });
  try {
    for (let round = 0; round < ROUNDS; round++) for (const { folder, times } of projects) times.push(check(folder));
  } finally {
    for (const { folder } of projects) rmSync(folder, { recursive: true });
  }
  console.log(`\nType-checking ${COMMANDS} commands, the whole process, median of ${ROUNDS}`);
  const medianOf = ({ times }) => times.toSorted((one, other) => one - other)[Math.floor(ROUNDS / 2)];
  for (const project of projects) {
    const ratio = (medianOf(project) / medianOf(projects.at(-1))).toFixed(2);
    console.log(`  ${project.name.padEnd(9)} ${medianOf(project).toFixed(0)} ms${baseline ? `  ${ratio}x` : ""}`);
  }
}

function check(cwd) {
  const start = performance.now();
  execFileSync(process.execPath, [TSC, ...SETTINGS, "main.ts"], { cwd, stdio: "inherit" });
  return performance.now() - start;
}

function projectFor(checkout) {
  const folder = mkdtempSync(join(tmpdir(), "bosun-types-"));
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(checkout, join(folder, "node_modules/bosun"));
  symlinkSync(join(ROOT, "node_modules/@types"), join(folder, "node_modules/@types"));
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  const numbers = Array.from({ length: COMMANDS }, (_, n) => n);
  const lines = [
    'import { command, program, t } from "bosun";',
    'const shared = { options: { profile: t.string({ default: "main" }) } };',
    ...numbers.map(commandText),
    `program({ name: "app", ...shared, commands: { ${numbers.map((n) => `c${n}`)} } });`,
  ];
  writeFileSync(join(folder, "main.ts"), lines.join("\n"));
  return folder;
}

/** Every other command inherits, and every tenth has a rule. */
function commandText(n) {
  return `const c${n} = command({
  summary: "Command ${n}",
  ${n % 2 ? "inherits: shared," : ""}
  args: { name${n}: t.string({ help: "Name ${n}" }) },
  options: {
    size: t.int({ help: "Size ${n}", default: ${n}, min: 0 }),
    mode: t.choice(["a${n}", "b${n}"], { help: "Mode ${n}" }),
    tag: t.string({ multiple: true }),
    force: t.flag({ short: "f" }),
  },
  ${n % 10 ? "" : 'rules: [{ exactlyOne: ["mode", "force"] }],'}
  run: ({ name${n}, size, mode, tag, force }, ctx) => ({ name: name${n}.trim(), size: size + tag.length, mode, force, cwd: ctx.cwd }),
});`;
}
