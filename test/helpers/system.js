import { spawnSync } from "node:child_process";
import { TestRunner, test } from "vitest";

/**
 * A `test` for tests that need a system program. Where it is missing they skip and name it; with
 * BOSUN_REQUIRE_PROGRAMS=1, as in CI, they fail. `probe` is a shell command that succeeds if it is there.
 */
export function testWith(program, probe = `command -v ${program}`) {
  if (spawnSync("sh", ["-c", probe], { stdio: "ignore" }).status === 0) return test;
  return (name) =>
    test(`${name} (needs ${program})`, ({ skip }) => {
      if (process.env.BOSUN_REQUIRE_PROGRAMS === "1") throw new Error(`${program} is not installed`);
      console.warn(`skipped, ${program} is not installed: ${name}`);
      skip();
    });
}

/** Skips the rest of the running test on Windows, which lacks what it needs. */
export function skipOnWindows(needed) {
  if (process.platform === "win32") TestRunner.getCurrentTest().context.skip(`it needs ${needed}`);
}
