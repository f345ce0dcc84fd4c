import assert from "node:assert/strict";
import { invoke } from "bosun/testing";
import fc from "fast-check";
import { anyText, commandWord, word } from "../inputs.js";
import { target } from "../program.js";

const spelled = (name, short, value) =>
  fc.constantFrom(
    [`--${name}`, value],
    [`--${name}=${value}`],
    [name, value],
    [`-${short}`, value],
    [`-${short}=${value}`],
  );

export default function argv() {
  const runs = [];
  const app = target((_, values) => runs.push(values));
  return {
    "any words run once, or are refused in plain text": fc.asyncProperty(
      commandWord,
      fc.array(word, { maxLength: 6 }),
      async (first, rest) => {
        runs.length = 0;
        const { code, stdout, stderr } = await invoke(app, [first, ...rest]);
        assert.ok(code === 0 || code === 2, `exit code ${code}: ${stderr}`);
        assert.ok(runs.length <= (code ? 0 : 1));
        if (code) assert.deepEqual([stdout, stderr.at(-1)], ["", "\n"]);
        assert.doesNotMatch(stderr, /[\x00-\x08\x0b-\x1f\x7f-\x9f]|Cannot read prop|is not a function/);
        if (stderr.startsWith("{")) assert.ok(JSON.parse(stderr).error.code);
        assert.equal({}.polluted, undefined);
      },
    ),

    "every spelling of some values, in any order, gives those values": fc.asyncProperty(
      fc.tuple(anyText, fc.maxSafeInteger(), fc.nat(3), anyText).chain(([text, size, verbose, name]) =>
        fc.record({
          expected: fc.constant({ name, text, size, verbose }),
          options: fc
            .tuple(spelled("text", "t", text), spelled("size", "s", String(size)))
            .map((given) => [...given, verbose ? [`-${"v".repeat(verbose)}`] : []])
            .chain((all) => fc.shuffledSubarray(all, { minLength: all.length })),
        }),
      ),
      async ({ expected, options }) => {
        runs.length = 0;
        const { stderr } = await invoke(app, ["set", ...options.flat(), "--", expected.name]);
        const { name, text, size, verbose } = runs[0] ?? assert.fail(stderr);
        assert.deepEqual({ name, text, size, verbose }, { ...expected });
      },
    ),
  };
}
