// Wine maps a program into memory only if its sections start at whole pages of the file. Otherwise it reads all of it
// at every start, which for Node's 70 MB is a seventh of the time that the tests take.

const PAGE = 4096;
const SECTION_HEADER_BYTES = 40;

/** A Windows executable with padding between its sections. What is loaded into memory stays the same. */
export function pageAligned(file) {
  const header = file.readUInt32LE(0x3c);
  const sectionCount = file.readUInt16LE(header + 6);
  const sectionTable = header + 24 + file.readUInt16LE(header + 20);
  const padded = (bytes) => Buffer.concat([bytes], Math.ceil(bytes.length / PAGE) * PAGE);
  const headers = padded(file.subarray(0, sectionTable + sectionCount * SECTION_HEADER_BYTES));
  const parts = [headers];
  let length = headers.length;
  for (let section = 0; section < sectionCount; section++) {
    const entry = sectionTable + section * SECTION_HEADER_BYTES;
    const [size, start] = [file.readUInt32LE(entry + 16), file.readUInt32LE(entry + 20)];
    headers.writeUInt32LE(length, entry + 20);
    parts.push(padded(file.subarray(start, start + size)));
    length += parts.at(-1).length;
  }
  return Buffer.concat(parts);
}
