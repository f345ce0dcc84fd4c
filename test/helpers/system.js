import { spawnSync } from "node:child_process";
import { test } from "vitest";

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
