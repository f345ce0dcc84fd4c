// Runs after `npm ci` and `npm install` in a clone, and in the clone that npm makes to install from a git URL.
// It is the script "postprepare", because npm warns whoever installs a package that has "prepare".
// .npmrc has npm install only what the build needs. That is all for a git URL; a contributor gets dev/ as well.
import { spawnSync } from "node:child_process";

// npm sets this while it prepares a git dependency.
const isDependency = process.env._PACOTE_NO_PREPARE_ !== undefined;

if (!isDependency) {
  const flags = [
    "--workspaces",
    "--include-workspace-root",
    "--no-save",
    "--ignore-scripts",
    "--no-audit",
    "--no-fund",
  ];
  run(process.env.npm_execpath, "install", ...flags);
}
run("scripts/build.js", ...(isDependency ? ["--package-only"] : []));

function run(...words) {
  const { status } = spawnSync(process.execPath, words, { stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}
