import { nodeOf } from "../runtimes.js";

const MOCKING = `
import { invoke } from "bosun/testing";
import { app } from "./app.js";

vi.mock("./sum.js", () => ({ sum: () => 42 }));

test("a folder's command and an inline handler get the test's mocks", async () => {
  expect((await invoke(app, "tools add 1 2")).stdout).toBe("42\\n");
  expect((await invoke(app, "inline 1 2")).stdout).toBe("42 inline\\n");
});
`;

export default async function (project) {
  await project.install("vitest@4");
  project.write({ "src/mocking.test.ts": MOCKING });
  // Node 24 runs some TypeScript by itself, and refuses the rest in other ways.
  for (const node of [process.execPath, await nodeOf("24")])
    await project.must([node, "node_modules/vitest/vitest.mjs", "run", "--globals"]);
}
