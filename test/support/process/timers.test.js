import { expect, test } from "vitest";

// src/support/process/tracking.ts wraps these, to follow what a command's leftover timer goes on to start.
test.each([
  ["_onTimeout", setTimeout],
  ["_onImmediate", setImmediate],
])("Node still calls a timer through its private field %s", async (field, schedule) => {
  const called = await new Promise((resolve) => {
    const original = () => resolve("original");
    const timer = schedule(original);
    expect(timer[field]).toBe(original);
    timer[field] = () => resolve("replacement");
  });
  expect(called).toBe("replacement");
});
