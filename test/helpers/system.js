import { spawnSync } from "node:child_process";
import { TestRunner, test } from "vitest";

export const IS_WINDOWS = process.platform === "win32";
export const IS_WINE = process.env.WINEHOMEDIR !== undefined;

/**
 * A `test` for tests that need a system program. Where it is missing they skip and name it; with
 * BOSUN_REQUIRE_PROGRAMS=1, as in CI, they fail. `probe` is a shell command that succeeds if it is there.
 */
export function testWith(program, probe = `command -v ${program}`) {
  if (spawnSync("sh", ["-c", probe], { stdio: "ignore" }).status === 0) return test;
  const without = (name) =>
    test(`${name} (needs ${program})`, ({ skip }) => {
      if (process.env.BOSUN_REQUIRE_PROGRAMS === "1") throw new Error(`${program} is not installed`);
      console.warn(`skipped, ${program} is not installed: ${name}`);
      skip(program);
    });
  return Object.assign(without, { each: () => without });
}

/** Skips the rest of the running test on Windows, which lacks what it needs. For a whole file, call it in `beforeEach`. */
export function skipOnWindows(needed) {
  if (IS_WINDOWS) TestRunner.getCurrentTest().context.skip(needed);
}

/** As `skipOnWindows`, for what Windows has and Wine lacks. */
export function skipOnWine(needed) {
  if (IS_WINE) skipOnWindows(`${needed} (Wine only)`);
}
