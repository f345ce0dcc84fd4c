import { cpSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { build } from "esbuild";
import { runChecks } from "./checks.js";
import { must, ROOT, run } from "./programs.js";

/** A user's project, in a temporary folder: a package of ES modules with the smoke program's TypeScript in src/. */
export class Project {
  constructor(folder, tarball) {
    this.folder = folder;
    this.tarball = tarball;
    cpSync(join(ROOT, "matrix/smoke"), this.path("src"), { recursive: true });
    this.write({ "package.json": '{ "private": true, "type": "module" }' });
  }

  path(...parts) {
    return join(this.folder, ...parts);
  }

  /** Writes files, by relative path. */
  write(files) {
    for (const [path, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(path)), { recursive: true });
      writeFileSync(this.path(path), content);
    }
  }

  /** Installs the tarball, ssh2 and these packages. No install script runs: that of ssh2 would start a compiler. */
  install(...packages) {
    const flags = ["--prefer-offline", "--no-audit", "--no-fund", "--ignore-scripts"];
    return this.must(["npm", "install", ...flags, this.tarball, "ssh2@1", ...packages]);
  }

  /** Compiles src/ to dist/ file by file, as tsc does. `format` is "esm" or "cjs". */
  async compile(format = "esm") {
    const files = readdirSync(this.path("src"), { recursive: true }).filter((file) => /(?<!\.test)\.ts$/.test(file));
    await build({
      entryPoints: files.map((file) => this.path("src", file)),
      outdir: this.path("dist"),
      platform: "node",
      format,
      ...(format === "cjs" && {
        define: { "import.meta.url": "__url" },
        banner: { js: 'const __url = require("node:url").pathToFileURL(__filename).href;' },
      }),
    });
    if (format === "cjs") this.write({ "dist/package.json": '{ "type": "commonjs" }' });
  }

  /** Runs a command, given as words, in the project. See programs.js. */
  run(command, options) {
    return run(command, { cwd: this.folder, ...options });
  }

  must(command, options) {
    return must(command, { cwd: this.folder, ...options });
  }

  /**
   * Puts the smoke program, which `command` starts, through checks.js. `only` and `except` list checks by name, and
   * `cwd` and `env` are those of each run.
   */
  smoke(command, { only, except, ...options } = {}) {
    const env = { XDG_STATE_HOME: this.path("state"), ...options.env };
    const smoke = (args, more) => this.run([...command, ...args], { timeout: 60_000, ...options, env, ...more });
    return runChecks(smoke, this, { only, except });
  }
}
