// Windows' own Node, under Wine: the smoke program, then the project's tests. Those that cannot run there skip themselves.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { pageAligned } from "../page-align.js";
import { ROOT } from "../programs.js";
import { windowsNodeOf } from "../runtimes.js";

export const needs = ["wine", "wineserver", "ld"];

// Node under Wine cannot use a pipe of Unix's, so its streams are files. The first word is their folder.
const THROUGH_FILES = `f=$(mktemp -p "$0"); cat >"$f"; wine "$@" <"$f" >"$f.out" 2>"$f.err"; code=$?
cat "$f.out"; cat "$f.err" >&2; exit $code`;
/** Programs in Rust and Go need this library, which Wine 8 lacks. It has the same function under an older name. */
const LIBRARY = "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n";
/** The development packages that have native programs, in their builds for Windows. */
const TOOLS = ["--os=win32", "--cpu=x64", "vitest@4", "vite@7", "esbuild@0.28", "typescript@7"];
const NOT_COPIED = ["node_modules", ".git"];
const TESTS_PATIENCE_MS = 1_200_000;

export default async function (project) {
  project.write({ "library.def": LIBRARY });
  for (const folder of ["wine", "streams", "temp"]) mkdirSync(project.path(folder));
  project.write({ "bin/node.exe": pageAligned(readFileSync(await windowsNodeOf("20.20"))) });
  const node = project.path("bin/node.exe");
  const wine = ["sh", "-c", THROUGH_FILES, project.path("streams")];
  const env = {
    WINEPREFIX: project.path("wine"),
    WINEPATH: windowsPath(dirname(node)),
    WINEDEBUG: "-all",
    // Wine would offer to download its .NET and its browser. Its manager of drives doubles the time of every stat.
    WINEDLLOVERRIDES: "mscoree,mshtml,mountmgr.sys=",
    // The programs that CI installs are Linux's, so the tests that need them skip here.
    BOSUN_REQUIRE_PROGRAMS: "0",
    // Every Node would read this file, which under Wine doubles the time that it takes to start.
    NODE_EXTRA_CA_CERTS: undefined,
  };
  const boot = async () => {
    await project.must([...wine, "winecfg", "-v", "win10"], { env });
    const library = "wine/drive_c/windows/system32/bcryptprimitives.dll";
    await project.must(["ld", "-m", "i386pep", "--shared", "--entry=0", "-o", library, "library.def"]);
  };
  // Without a server that stays, each run would boot Wine again.
  await project.must(["sh", "-c", "wineserver -p >/dev/null 2>&1"], { env });
  try {
    await Promise.all([boot(), project.install(...TOOLS), project.compile()]);
    await project.smoke([...wine, node, "dist/main.js"], { env });

    copyRepository(project);
    const vitest = [node, "../node_modules/vitest/vitest.mjs", "run", "--configLoader", "native"];
    const reporters = ["--reporter=dot", "--reporter=./matrix/skips-reporter.js"];
    const NODE_OPTIONS = `--require ${JSON.stringify(windowsPath(join(ROOT, "matrix/wine-preload.cjs")))}`;
    const options = { cwd: project.path("repository"), env: { ...env, NODE_OPTIONS }, timeout: TESTS_PATIENCE_MS };
    const { stdout } = await project.must([...wine, ...vitest, ...reporters], options);
    for (const line of stdout.match(/(Tests {2}|^Skipped \d+:).*/gm)) console.log(`${" ".repeat(8)}wine: ${line}`);
  } finally {
    await project.run(["wineserver", "-k"], { env });
  }
}

/** The tests, with the development packages that the project has no version of its own of. */
function copyRepository(project) {
  for (const path of readdirSync(ROOT).filter((name) => !NOT_COPIED.includes(name)))
    cpSync(join(ROOT, path), project.path("repository", path), { recursive: true });
  linkPackages(join(ROOT, "node_modules"), project.path("node_modules"));
}

function linkPackages(from, to) {
  for (const name of readdirSync(from)) {
    if (!existsSync(join(to, name))) symlinkSync(join(from, name), join(to, name));
    else if (name.startsWith("@")) linkPackages(join(from, name), join(to, name));
  }
}

function windowsPath(path) {
  return `Z:${path.replaceAll("/", "\\")}`;
}
