import { afterEach, expect, test, vi } from "vitest";
import { Throttle } from "../../../src/console/daemon/throttle.ts";

const waits = vi.hoisted(() => []);
vi.mock("node:timers/promises", () => ({ setTimeout: async (delay) => void waits.push(delay) }));
afterEach(() => void waits.splice(0));

const { signal } = new AbortController();
const fail = async () => undefined;

test("after three failures each check waits twice as long, up to eight seconds, however many connections ask", async () => {
  const throttle = new Throttle();
  await Promise.all(Array.from({ length: 11 }, () => throttle.attempt("a", signal, fail)));
  expect(waits).toEqual([250, 500, 1000, 2000, 4000, 8000, 8000, 8000]);
});

test("another address is not slowed, and one success does not clear the slate", async () => {
  const throttle = new Throttle();
  for (let count = 0; count < 5; count++) await throttle.attempt("a", signal, fail);
  waits.splice(0);
  expect(await throttle.attempt("b", signal, async () => "b")).toBe("b");
  await throttle.attempt("a", signal, async () => "a");
  await throttle.attempt("a", signal, fail);
  expect(waits).toEqual([1000, 500]);
});

test("a check that never answers holds up its address only while its connection lasts", async () => {
  const throttle = new Throttle();
  const gone = new AbortController();
  throttle.attempt("a", gone.signal, () => new Promise(() => setImmediate(() => gone.abort())));
  expect(await throttle.attempt("a", signal, async () => "next")).toBe("next");
});
