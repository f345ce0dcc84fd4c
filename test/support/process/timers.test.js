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

// src/support/process/storage.ts reads this. Without it, a timer counts as alive until it is collected.
test("Node still marks a timer that is over as _destroyed", () => {
  const timer = setTimeout(() => {}, 1000);
  expect(timer._destroyed).toBe(false);
  clearTimeout(timer);
  expect(timer._destroyed).toBe(true);
});
