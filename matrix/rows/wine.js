// Windows' own Node, under Wine: the smoke program, then the project's portable tests.
import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT } from "../programs.js";
import { windowsNodeOf } from "../runtimes.js";

export const needs = ["wine", "wineserver"];

// Node under Wine cannot use a pipe of Unix's, so its streams are files. The first word is their folder.
const THROUGH_FILES = `f=$(mktemp -p "$0"); cat >"$f"; wine "$@" <"$f" >"$f.out" 2>"$f.err"; code=$?
cat "$f.out"; cat "$f.err" >&2; exit $code`;
/** Wine 8 lacks a library that programs in Rust and Go need, so Vitest gets its tools as WebAssembly. */
const OVERRIDES = { rollup: "npm:@rollup/wasm-node@4", esbuild: "npm:esbuild-wasm@0.27" };
const COPIED = ["dist", "docs", "examples", "matrix", "scripts", "src", "test", "package.json", "vitest.config.js"];
const TESTS_PATIENCE_MS = 1_200_000;

export default async function (project) {
  project.write({ "package.json": JSON.stringify({ private: true, type: "module", overrides: OVERRIDES }) });
  for (const folder of ["wine", "streams"]) mkdirSync(project.path(folder));
  // The tests' temporary folders must not take their kind of module from the project.
  project.write({ "temp/package.json": "{}" });
  const node = await windowsNodeOf("20.20");
  const wine = ["sh", "-c", THROUGH_FILES, project.path("streams")];
  const env = {
    WINEPREFIX: project.path("wine"),
    WINEPATH: windowsPath(dirname(node)),
    WINEDEBUG: "-all",
    // Wine would offer to download its .NET and its browser.
    WINEDLLOVERRIDES: "mscoree,mshtml=",
    // The programs that CI installs are Linux's, so the tests that need them skip here.
    BOSUN_REQUIRE_PROGRAMS: "0",
  };
  const boot = async () => {
    await project.must([...wine, "winecfg", "-v", "win10"], { env });
    const temp = windowsPath(project.path("temp"));
    await project.must([...wine, "reg", "add", "HKCU\\Environment", "/v", "TEMP", "/d", temp, "/f"], { env });
  };
  // Without a server that stays, each run would boot Wine again.
  await project.must(["sh", "-c", "wineserver -p >/dev/null 2>&1"], { env });
  try {
    await Promise.all([boot(), project.install("vitest@4", "vite@7"), project.compile()]);
    await project.smoke([...wine, node, "dist/main.js"], { env });

    copyRepository(project);
    const vitest = [node, "../node_modules/vitest/vitest.mjs", "run", "--configLoader", "native", "--reporter=dot"];
    const options = { cwd: project.path("repository"), env, timeout: TESTS_PATIENCE_MS };
    const { stdout } = await project.must([...wine, ...vitest, "--config", "matrix/portable-tests.js"], options);
    console.log(`${" ".repeat(8)}wine: ${/Tests +(.*)/.exec(stdout)[1]}`);
  } finally {
    await project.run(["wineserver", "-k"], { env });
  }
}

/** The tests, with the development packages that the project has no version of its own of. */
function copyRepository(project) {
  for (const path of COPIED) cpSync(join(ROOT, path), project.path("repository", path), { recursive: true });
  for (const name of readdirSync(join(ROOT, "node_modules"))) {
    const link = project.path("node_modules", name);
    if (!existsSync(link)) symlinkSync(join(ROOT, "node_modules", name), link);
  }
}

function windowsPath(path) {
  return `Z:${path.replaceAll("/", "\\")}`;
}
