// The cases, in a test runner's own process. `test` and `expect` are the runner's globals.
import { invoke } from "bosun/testing";
import { app } from "./app.js";
import cases from "./cases.json";

for (const [name, { args, ...expected }] of Object.entries(cases)) {
  test(name, async () => {
    const { code, stdout, stderr } = await invoke(app, args);
    expect({ code, stdout, stderr }).toEqual({ code: 0, stdout: "", stderr: "", ...expected });
  }, 60_000);
}
