import fc from "fast-check";
import { expect, test } from "vitest";
import { TelnetCodec } from "../../../src/console/channels/telnet-codec.ts";

const [SE, NOP, DM, BRK, IP, AYT, GA, SB, WILL, WONT, DO, DONT, IAC] = [
  240, 241, 242, 243, 244, 246, 249, 250, 251, 252, 253, 254, 255,
];
const [ECHO, SGA, TIMING_MARK, NAWS, LINEMODE] = [1, 3, 6, 31, 34];

function decode(...chunks) {
  const seen = { data: [], reply: [], events: [] };
  const event =
    (name) =>
    (...values) =>
      seen.events.push([name, ...values].join(" "));
  const codec = new TelnetCodec(
    {
      data: (bytes) => seen.data.push(...bytes),
      reply: (bytes) => seen.reply.push(...bytes),
      ...Object.fromEntries(["echo", "resize", "areYouThere", "overflow"].map((name) => [name, event(name)])),
    },
    16,
  );
  for (const chunk of chunks) codec.push(Uint8Array.from(chunk));
  return seen;
}

test.each([
  [
    "an answer to the opening is not answered",
    [IAC, DO, ECHO, IAC, DO, SGA, IAC, WILL, NAWS],
    { events: ["echo true"] },
  ],
  [
    "a refusal is not asked about again",
    [IAC, DONT, ECHO, IAC, DONT, SGA, IAC, WONT, NAWS],
    { events: ["echo false"] },
  ],
  [
    "a state that holds is not acknowledged",
    [IAC, DO, ECHO, IAC, DO, ECHO, IAC, WONT, LINEMODE],
    { events: ["echo true"] },
  ],
  [
    "a later change is",
    [IAC, DO, ECHO, IAC, DONT, ECHO],
    { reply: [IAC, WONT, ECHO], events: ["echo true", "echo false"] },
  ],
  ["other options are refused", [IAC, WILL, LINEMODE, IAC, DO, 99], { reply: [IAC, DONT, LINEMODE, IAC, WONT, 99] }],
  [
    "each timing mark is answered",
    [IAC, DO, TIMING_MARK, IAC, DO, TIMING_MARK],
    { reply: [IAC, WILL, 6, IAC, WILL, 6] },
  ],
  ["IP and BRK are Ctrl-C", [IAC, IP, IAC, BRK], { data: [3, 3] }],
  ["AYT is passed on", [IAC, AYT], { events: ["areYouThere"] }],
  ["NOP, GA, DM and a lone 242 are nothing", [65, IAC, NOP, IAC, GA, IAC, DM, DM, 66], { data: [65, 66] }],
  ["a doubled 255 is data", [IAC, IAC], { data: [255] }],
  ["a window size", [IAC, SB, NAWS, 1, 4, 0, 24, IAC, SE, 65], { data: [65], events: ["resize 260 24"] }],
  [
    "a window size with 255 doubled",
    [IAC, SB, NAWS, 0, IAC, IAC, 0, IAC, IAC, IAC, SE],
    { events: ["resize 255 255"] },
  ],
  [
    "BusyBox's, with 255 single",
    [IAC, SB, NAWS, 0, IAC, 0, IAC, IAC, SE, 65],
    { data: [65], events: ["resize 255 255"] },
  ],
  ["an endless subnegotiation", [IAC, SB, 24, ...Array(40).fill(65), IAC, SE, 66], { events: ["overflow"] }],
])("%s", (_, bytes, expected) => {
  expect(decode(bytes)).toEqual({ data: [], reply: [], events: [], ...expected });
});

const bytes = fc.array(
  fc.oneof(fc.constantFrom(IAC, IAC, IAC, SB, SE, DO, DONT, WILL, WONT, ECHO, NAWS, 0), fc.nat(255)),
  { maxLength: 80, size: "max" },
);

test("any bytes decode the same in any chunks, and draw no more than they send", () => {
  const property = fc.property(fc.array(bytes, { maxLength: 6 }), (chunks) => {
    const all = chunks.flat();
    const whole = decode(all);
    expect(decode(...chunks)).toEqual(whole);
    expect(decode(...all.map((byte) => [byte]))).toEqual(whole);
    expect(whole.data.length + whole.reply.length).toBeLessThanOrEqual(all.length);
  });
  fc.assert(property, { seed: 23, numRuns: 1000 });
});
