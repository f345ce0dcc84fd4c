import assert from "node:assert/strict";
import { Readable } from "node:stream";
import { invoke } from "bosun/testing";
import fc from "fast-check";
import { anyText, chunkSizes, commandWord, word } from "../inputs.js";
import { GUARDED, SECRET, target } from "../program.js";
import { serveTarget } from "../served.js";
import { dial } from "../wire.js";

const syntax = fc.constantFrom(
  ...`; | " ' \\ # ! ? & .. end disable history who terminal include exclude begin count head tail json ( [ a* -i`.split(
    " ",
  ),
);
const secret = fc.constantFrom("password ", "--password=", "-p", "pass ", "--pasword=", "--pasword ");
const part = fc.oneof(
  { weight: 6, arbitrary: fc.oneof(word, syntax) },
  { weight: 2, arbitrary: fc.constantFrom("; ", "| ").chain((mark) => commandWord.map((name) => mark + name)) },
);
// Control codes are keys, which have a campaign of their own.
const printable = (text) => text.replace(/[\x00-\x1f\x7f-\x9f\ufffd]/g, "");
const line = fc
  .tuple(
    fc.oneof(
      commandWord,
      commandWord,
      syntax,
      secret.map((name) => `login bob ${name}${SECRET}`),
    ),
    fc.array(part, { maxLength: 5 }),
  )
  .map(([first, rest]) => printable([first, ...rest].join(" ")));

const QUOTINGS = [
  (text) => `"${text.replace(/["\\]/g, "\\$&")}"`,
  (text) => `'${text.replaceAll("'", "'\\''")}'`,
  (text) => text.replace(/./gsu, "\\$&") || '""',
];

export default async function lines(defer) {
  const served = await serveTarget(defer);
  const runs = [];
  const app = target((_, values) => runs.push(values.words));
  return {
    "no line fails inside, passes a role or shows a secret": fc.asyncProperty(
      fc.array(line, { minLength: 1, maxLength: 10 }),
      async (typed) => {
        served.reset();
        const client = dial(served.port);
        client.stream.end(["viewer", "viewer", ...typed, "end", "history", ""].join("\n"));
        const shown = await client.closed;
        await served.settled();
        assert.deepEqual(
          served.runs.filter(({ path }) => GUARDED.includes(path)),
          [],
        );
        assert.deepEqual(
          served.audit.filter(({ error, line }) => error === "failed" || line?.includes(SECRET)),
          [],
        );
        assert.doesNotMatch(shown, new RegExp(`^ +\\d+  .*${SECRET}`, "m"));
      },
    ),

    "quoted words come back from a script, however it is saved and split": fc.asyncProperty(
      fc.array(fc.tuple(anyText.map(printable), fc.nat(QUOTINGS.length - 1)), { minLength: 1, maxLength: 5 }),
      fc.constantFrom("\n", "\r\n", "\r"),
      fc.constantFrom("utf8", "utf16le"),
      chunkSizes,
      async (words, ending, encoding, sizes) => {
        const text = `record ${words.map(([text, style]) => QUOTINGS[style](text)).join(" ")}`;
        const bytes = Buffer.from(`\ufeff${text}${ending}${text}`, encoding);
        const chunks = [];
        for (let at = 0; at < bytes.length; at += chunks.at(-1).length)
          chunks.push(bytes.subarray(at, at + sizes[chunks.length % sizes.length]));
        runs.length = 0;
        const { stderr } = await invoke(app, ["shell"], { stdin: Readable.from(chunks) });
        const expected = words.map(([text]) => text);
        assert.deepEqual([stderr, ...runs], ["", expected, expected]);
      },
    ),
  };
}
