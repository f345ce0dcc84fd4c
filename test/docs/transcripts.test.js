import { delimiter, dirname, join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { CLI, MODULES, ROOT, tempFolder } from "../helpers/files.js";
import { run, start } from "../helpers/process.js";
import { freePort } from "../helpers/redis.js";
import { openScreen } from "../helpers/screen.js";
import { testWith } from "../helpers/system.js";
import { emptyProject, pages, put, sourceOf } from "./pages.js";

const COMMANDS = {
  mytool: `node "${join(ROOT, "examples/mytool/dist/main.js")}"`,
  bosun: `node "${CLI}"`,
  tsc: `node "${join(MODULES, "typescript/bin/tsc")}"`,
  // The real one would download a command that it did not find.
  npx: `sh -c '[ "$1" = --no-install ] && shift; exec "$@"' npx`,
};
/** A tutorial starts dozens of processes. */
const PATIENCE_MS = 180_000;
const PROMPT = /^[\w-]+(?:\([^)]*\))?[>#](?: |$)/;

const isTranscript = ({ language, marks }) => language === "console" && !("not run" in marks);

for (const { path, fences } of pages.filter((page) => page.fences.some(isTranscript))) {
  const needs = ["curl", "redis-server"].filter((name) =>
    fences.some((one) => isTranscript(one) && one.code.includes(name)),
  );
  const programs = ["bash", ...needs];
  const probe = programs.map((name) => `command -v ${name}`).join(" && ");
  testWith(programs.join(" and "), probe)(
    `the transcripts in ${path} are true`,
    async () => {
      const reader = newReader();
      for (const fence of await onFreePorts(fences)) {
        if (fence.file) put(reader.cwd, fence.file, sourceOf(fence));
        if (fence.marks.command) reader.install(...fence.marks.command.match(/^(\S+) is (.*)/).slice(1));
        if (isTranscript(fence)) await follow(fence, reader, `${path}:${fence.line}`);
      }
    },
    PATIENCE_MS,
  );
}

/** The ports that a page names may be in use here. */
async function onFreePorts(fences) {
  const free = {};
  for (const port of fences.at(-1).marks.ports?.split(" ") ?? []) free[port] = await freePort();
  return fences.map((fence) => ({ ...fence, code: fence.code.replace(/\b\d{4}\b/g, (port) => free[port] ?? port) }));
}

/** Someone with an empty project and a home of their own. */
function newReader() {
  const cwd = emptyProject();
  const home = tempFolder();
  const env = {
    HOME: home,
    BOSUN_RUNTIME_DIR: join(home, "run"),
    PATH: [join(home, "bin"), dirname(process.execPath), process.env.PATH].join(delimiter),
  };
  const install = (name, line) => put(home, `bin/${name}`, `#!/bin/sh\nexec ${line} "$@"\n`, { mode: 0o755 });
  for (const [name, line] of Object.entries(COMMANDS)) install(name, line);
  return { cwd, env, install, jobs: [] };
}

async function follow({ code, marks }, reader, place) {
  if (marks.first) expect(await runLine(marks.first, reader), place).toMatchObject({ code: 0 });
  // One that opens at a prompt is in that program's shell, after its greeting.
  const whole = PROMPT.test(code) ? `$ ${code.match(/^[\w-]+/)[0]}\n…\n${code}` : code;
  const [unclaimed, ...steps] = whole.split(/^\$ /m);
  expect(unclaimed, `${place} must start with "$ " or a prompt`).toBe("");
  for (const step of steps) {
    const [line, ...shown] = step.trimEnd().split("\n");
    if (shown.some((row) => PROMPT.test(row))) await converse(line, shown, reader);
    else if (line.endsWith(" &")) await startJob(line, shown, reader);
    else if (line === "kill $(jobs -p)") await endJobs(reader);
    else expect(tidy((await runLine(line, reader)).stdout), `${place}: ${line}`).toMatch(patternOf(shown));
  }
}

function runLine(line, { cwd, env }) {
  const [, program] = line.match(/(\S+) daemon start/) ?? [];
  if (program) onTestFinished(() => run("bash", ["-c", `${program} daemon stop --force`], { cwd, env }));
  return run("bash", ["-c", `exec 2>&1\n${line}`], { cwd, env });
}

/** Starts a line in the background, and waits for the end of what it is shown to print. */
async function startJob(line, shown, { cwd, env, jobs }) {
  const job = start("bash", ["-c", `exec env ${line.slice(0, -1)}`], { cwd, env });
  jobs.push(job);
  await job.until(shown.at(-1).split("…").findLast(Boolean));
}

async function endJobs({ jobs }) {
  for (const { child } of jobs) child.kill();
  await Promise.all(jobs.splice(0).map(({ ended }) => ended));
}

/** Runs a line in a terminal, and types what follows each prompt once the screen has come that far. */
async function converse(line, shown, { cwd, env }) {
  const { until, type } = openScreen("bash", ["-c", `${line}; printf 'ended>'`], { cwd, env, rows: 100 });
  /** Waits for these rows, and then a prompt and nothing more. */
  const reach = (rows, prompt = "") =>
    until((text) => {
      const above = tidy(text).split("\n");
      const last = above.pop();
      return (
        last.match(PROMPT)?.[0] === last && last.startsWith(prompt.trim()) && patternOf(rows).test(above.join("\n"))
      );
    }).catch((error) =>
      expect.unreachable(`expected\n${rows.join("\n")}\n${prompt}\n\nbut saw${error.message.split("}:").at(-1)}`),
    );
  for (const [at, row] of shown.entries()) {
    const [prompt] = row.match(PROMPT) ?? [];
    if (!prompt) continue;
    await reach(shown.slice(0, at), prompt);
    const typed = row.slice(prompt.length);
    if (!typed && at === shown.length - 1) return;
    // A question mark answers at once, and leaves the rest of the line to be edited.
    type(typed.endsWith("?") ? `${typed}\x15` : `${typed}\r`);
  }
  await reach(shown);
}

function tidy(text) {
  return text.replace(/ +$/gm, "").trimEnd();
}

/** Matches these rows exactly, but for each "…", which stands for anything. */
function patternOf(rows) {
  const literal = tidy(rows.join("\n")).replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  return new RegExp(`^${literal.replace(/\n?…/g, "[^]*")}$`);
}
