// What one would write without a library. It knows its fields, takes all text for ASCII, and escapes no control code.
import { list, stream } from "./records.js";

const [shape, , format] = process.argv.slice(2);
const FIELDS = ["id", "name", "state", "load", "address"];
const HEADINGS = Object.fromEntries(FIELDS.map((field) => [field, field.toUpperCase()]));
const widths = { id: 6, name: 11, state: 13, load: 6, address: 7 };

function tableLine({ id, name, state, load, address }) {
  const numbers = [String(id).padStart(widths.id), String(load).padStart(widths.load)];
  return `${numbers[0]}  ${name.padEnd(widths.name)}  ${state.padEnd(widths.state)}  ${numbers[1]}  ${address}\n`;
}

function csvLine(record) {
  const quoted = (text) => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  return `${FIELDS.map((field) => quoted(String(record[field]))).join(",")}\r\n`;
}

const [header, line] = {
  table: [() => tableLine(HEADINGS), tableLine],
  json: [() => "", (value) => `${JSON.stringify(value)}\n`],
  csv: [() => `${FIELDS.join(",")}\r\n`, csvLine],
}[format];

if (shape === "stream") {
  process.stdout.write(header());
  for await (const record of stream()) {
    if (!process.stdout.write(line(record))) await new Promise((resolve) => process.stdout.once("drain", resolve));
  }
} else if (format === "json") process.stdout.write(line(list()));
else {
  const records = list();
  for (const record of format === "table" ? records : [])
    for (const field of FIELDS) widths[field] = Math.max(widths[field], String(record[field]).length);
  process.stdout.write(header() + records.map(line).join(""));
}
