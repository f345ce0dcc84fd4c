import { expect, test } from "vitest";
import { decodeText } from "../../../src/support/text/decode.ts";

const TEXT = "name = é漢😀\r\n";

test.each([
  ["UTF-8", Buffer.from(TEXT)],
  ["UTF-8 with a mark", Buffer.from(`\ufeff${TEXT}`)],
  ["UTF-16LE", Buffer.from(TEXT, "utf16le")],
  ["UTF-16LE with a mark", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
  ["UTF-16BE", Buffer.from(TEXT, "utf16le").swap16()],
  ["UTF-16BE with a mark", Buffer.from(`\ufeff${TEXT}`, "utf16le").swap16()],
])("%s reads the same", (_, bytes) => {
  expect(decodeText(bytes)).toBe(TEXT);
});

test("an empty file is empty text", () => {
  expect(decodeText(new Uint8Array())).toBe("");
});

test("another encoding is refused, with the line", () => {
  expect(() => decodeText(Buffer.from("a\ncafé\n", "latin1"))).toThrow(
    "line 2 is not valid UTF-8; save the file as UTF-8",
  );
});
