import assert from "node:assert/strict";
import fc from "fast-check";
import { anyText, bytesOf, chunkSizes, commandWord, keystroke, word } from "../inputs.js";
import { WAITING } from "../program.js";
import { serveTarget } from "../served.js";
import { dial, FRAME, frame, trickle } from "../wire.js";

const junk = fc.jsonValue({ maxDepth: 1 });
const mostly = (arbitrary) => fc.oneof({ weight: 8, arbitrary }, junk, fc.constant(undefined));
const screen = mostly(fc.record({ isTTY: fc.boolean(), columns: mostly(fc.nat(200)), rows: mostly(fc.nat(50)) }));
const first = fc.oneof(commandWord, fc.constantFrom(...Object.keys(WAITING)));
const hello = fc.record({
  protocol: mostly(fc.constant(1)),
  want: mostly(fc.constantFrom("run", "run", "shell", "script", "status", "stop")),
  argv: mostly(fc.tuple(first, fc.array(mostly(word), { maxLength: 2 })).map(([name, rest]) => [name, ...rest])),
  cwd: mostly(fc.constant("/")),
  env: mostly(fc.dictionary(word, mostly(anyText), { maxKeys: 2 })),
  canAsk: fc.boolean(),
  screen,
  stdout: screen,
  stderr: screen,
});
const json = (arbitrary) => arbitrary.map((value) => JSON.stringify(value) ?? "");
const later = fc.oneof(
  { weight: 6, arbitrary: fc.tuple(fc.constant(FRAME.input), keystroke) },
  fc.tuple(fc.constantFrom(FRAME.inputEnd, FRAME.interrupt)),
  fc.tuple(fc.constant(FRAME.resize), json(screen)),
  fc.tuple(fc.nat(11), fc.oneof(json(junk), anyText)),
);

const framed = (request, frames) =>
  bytesOf([[0], frame(FRAME.hello, JSON.stringify(request)), ...frames.map((one) => frame(...one))]);

export default async function socket(defer) {
  const served = await serveTarget(defer, WAITING);
  return {
    "any frames, then a dropped connection, leave no session behind": fc.asyncProperty(
      hello,
      fc.array(later, { maxLength: 12 }),
      fc.uint8Array({ maxLength: 8 }),
      chunkSizes,
      async (request, frames, tail, sizes) => {
        served.reset();
        const client = dial(served.socket);
        await client.until("begin.");
        await trickle(client.stream, bytesOf([framed(request, frames), tail]), sizes);
        client.stream.destroy();
        await served.settled();
      },
    ),

    "a forwarded run gets its words, in any chunks": fc.asyncProperty(
      fc.array(anyText, { maxLength: 5 }),
      chunkSizes,
      async (words, sizes) => {
        served.reset();
        const argv = ["record", "--", ...words];
        const request = { protocol: 1, want: "run", argv, cwd: "/", env: {}, stdout: {}, stderr: {}, canAsk: false };
        const client = dial(served.socket);
        await trickle(client.stream, framed(request, []), sizes);
        await client.until(frame(10, "0").toString());
        client.stream.destroy();
        assert.deepEqual(
          served.runs.map(({ values }) => values.words),
          [words],
        );
      },
    ),
  };
}
