import { command, program } from "bosun";
import { shell } from "bosun/shell";
import { invoke } from "bosun/testing";
import { describe, expect, test } from "vitest";
import { runIn } from "./support.js";

const asking = (put) =>
  program({ name: "app", plugins: [shell()], commands: { go: command({ run: (_, ctx) => put(ctx.ask) }) } });

describe("validate", () => {
  test.each(["a one-shot run", "the shell"])("says what is wrong and asks again, in %s", async (place) => {
    const { shows, type } = await runIn(place, ["tag"]);
    await shows(/Tag:$/);
    type("A b\r");
    await shows(/letters\nTag:$/);
    type("ab\r");
    expect(await shows(/tagged ab/)).toMatch(/^Tag: A b\n% use only small letters\nTag: ab\ntagged ab/);
  });

  test("may wait, return false, and judge any kind of answer", async () => {
    const app = asking((ask) => ask.multiSelect("Which?", ["a", "b"], { validate: async (some) => some.length > 0 }));
    expect((await invoke(app, "go", { answers: [[], ["b"]] })).value).toEqual(["b"]);
  });

  test("gives up after five answers, and repeats none of them", async () => {
    const app = asking((ask) => ask.password("Token", { validate: () => "too short" }));
    expect(await invoke(app, "go", { answers: ["s1", "s2", "s3", "s4", "s5", "s6"] })).toMatchObject({
      code: 2,
      stderr: 'app: no valid answer to "Token": too short\n',
    });
  });

  test("is not called for a cancelled question", async () => {
    const app = asking((ask) => ask.text("Name", { validate: (name) => name.length > 0 }));
    expect((await invoke(app, "go", { answers: [undefined] })).code).toBe(130);
  });
});

describe("a long list", () => {
  test("is filtered by typing, and Enter takes nothing while nothing matches", async () => {
    const { shows, type } = await runIn("a one-shot run", ["zone"]);
    await shows(/typing filters/);
    type("WEST 2");
    expect(await shows(/WEST 2 .*\n.*\n.*$/)).toBe("Zone WEST 2 (Backspace erases)\n> eu-west-2\n  us-west-2");
    type("x\r");
    await shows(/nothing matches$/);
    type("\x7f\x1b[B\r");
    expect(await shows(/chose/)).toBe("Zone us-west-2\nchose us-west-2");
  });

  test("keeps what was ticked under an earlier filter", async () => {
    const { shows, type } = await runIn("a one-shot run", ["zones"]);
    await shows(/typing filters/);
    type("us-east-3 \x15eu-west-1 \r");
    expect(await shows(/chose/)).toContain("chose eu-west-1,us-east-3");
  });

  test("without arrow keys shows the choices that hold what was typed", async () => {
    const { shows, type } = await runIn("a one-shot run", ["zone"], { env: { TERM: "dumb" } });
    await shows(/Zone:$/);
    type("west-2\r");
    expect(await shows(/list\n.*Zone:$/s)).toContain(
      "% give a number from the list\n  5) eu-west-2\n  11) us-west-2\n",
    );
  });
});
