import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../../helpers/files.js";
import { node } from "../../helpers/process.js";

test("the files beside this one compile against the built declarations", async () => {
  const result = await node([join(ROOT, "node_modules/typescript/bin/tsc"), "-p", join(ROOT, "test/core/types")]);
  expect(result).toMatchObject({ code: 0, stdout: "" });
});
