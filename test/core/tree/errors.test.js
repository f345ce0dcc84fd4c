import { CommandError, UsageError } from "bosun";
import { expect, test } from "vitest";

test("a CommandError is a failure with exit code 1 unless it says otherwise", () => {
  const cause = new Error("disk");
  expect(new CommandError("no")).toMatchObject({ name: "CommandError", code: "failed", exitCode: 1 });
  expect(new CommandError("no", { code: "busy", exitCode: 75, cause })).toMatchObject({
    code: "busy",
    exitCode: 75,
    cause,
  });
});

test("a UsageError is a CommandError with exit code 2 and the facts of the mistake", () => {
  const error = new UsageError("unknown table", { word: "mian", expected: "a table", suggestion: "main" });
  expect(error).toBeInstanceOf(CommandError);
  expect(error).toMatchObject({ code: "usage", exitCode: 2, word: "mian", expected: "a table", suggestion: "main" });
  expect(error.message).toBe('unknown table. Did you mean "main"?');
});
