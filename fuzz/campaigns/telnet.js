import assert from "node:assert/strict";
import fc from "fast-check";
import { bytesOf, chunkSizes, keystroke } from "../inputs.js";
import { GUARDED, WAITING } from "../program.js";
import { serveTarget } from "../served.js";
import { DO, DONT, dial, ECHO, IAC, NAWS, SB, SE, trickle, WILL, WONT } from "../wire.js";

const LOGIN = "viewer\r\nviewer\r\n";
const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, ECHO, 3, 6, NAWS, SE, IAC));
const doubled = (bytes) => bytes.flatMap((one) => (one === IAC ? [IAC, IAC] : one));

/** Well-formed telnet that stands for no key. */
const negotiation = fc.oneof(
  fc.tuple(fc.constant(IAC), fc.constantFrom(WILL, WONT, DO, DONT), byte),
  fc.constantFrom([IAC, 241], [IAC, 246], [IAC, 249], [IAC, DO, ECHO]),
  fc.tuple(byte, byte, byte, fc.nat(254)).map((size) => [IAC, SB, NAWS, ...doubled(size), IAC, SE]),
  fc.array(byte, { maxLength: 20 }).map((body) => [IAC, SB, 24, ...doubled(body), IAC, SE]),
);

const noise = fc.oneof(
  { weight: 4, arbitrary: keystroke },
  { weight: 2, arbitrary: negotiation },
  fc.array(fc.oneof(byte, fc.integer({ min: SE, max: IAC })), { maxLength: 4 }),
  fc.integer({ min: SE, max: IAC }).map((verb) => [IAC, verb]),
);

export default async function telnet(defer) {
  const served = await serveTarget(defer, WAITING);
  return {
    "any bytes, then a dropped connection, leave no session behind": fc.asyncProperty(
      fc.constantFrom("", LOGIN, LOGIN),
      fc.array(noise, { maxLength: 40, size: "max" }),
      chunkSizes,
      async (login, parts, sizes) => {
        served.reset();
        const client = dial(served.port);
        await client.until("Username: ");
        await trickle(client.stream, bytesOf([login, ...parts]), sizes);
        client.stream.resetAndDestroy();
        await served.settled();
        assert.deepEqual(
          served.runs.filter(({ path }) => GUARDED.includes(path)),
          [],
        );
        assert.deepEqual(
          served.audit.filter(({ error }) => error === "failed"),
          [],
        );
      },
    ),

    "negotiation between any two bytes of a line does not change it": fc.asyncProperty(
      fc.array(fc.tuple(fc.nat(60), negotiation), { maxLength: 12 }),
      fc.constantFrom("\r\n", "\r\0", "\r", "\n"),
      chunkSizes,
      async (insertions, enter, sizes) => {
        served.reset();
        const parts = [...Buffer.from(`${LOGIN}record é 日本${enter}record two${enter}exit${enter}`)].map((one) => [
          one,
        ]);
        for (const [at, bytes] of insertions) parts.splice(at, 0, bytes);
        const client = dial(served.port);
        await trickle(client.stream, bytesOf(parts), sizes);
        await client.closed;
        assert.deepEqual(
          served.runs.map(({ values }) => values.words),
          [["é", "日本"], ["two"]],
        );
      },
    ),
  };
}
