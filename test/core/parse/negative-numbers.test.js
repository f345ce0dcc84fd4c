import { command, t } from "bosun";
import { expect, test } from "vitest";

const move = command({ args: { by: t.number({ optional: true }) }, options: { offset: t.int() } });

test.each([
  [["-0.5"], { by: -0.5 }],
  [["-.5"], { by: -0.5 }],
  [["-1e3"], { by: -1000 }],
  [["--offset", "-7"], { offset: -7 }],
])("%j holds a number, not an option", (argv, values) => {
  expect(move.parse(argv)).toEqual(values);
});

test("a digit that is a short name is that option", () => {
  const ping = command({ args: { by: t.int() }, options: { ipv4: t.flag({ short: "4" }) } });
  expect(ping.parse(["-4", "-5"])).toEqual({ ipv4: true, by: -5 });
});
