import { fileURLToPath } from "node:url";
import { command, t } from "bosun";

/** A function that parses an argv of this many words: files, and a repeated option. */
export function longParse(length) {
  const many = command({
    args: { files: t.string({ multiple: true }) },
    options: { tag: t.string({ multiple: true }) },
  });
  const argv = Array.from({ length }, (_, index) => (index % 4 ? `file${index}` : "--tag"));
  return () => many.parse(argv);
}

// As a script, it times the first parse of its process.
if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const parse = longParse(Number(process.argv[2]));
  const start = performance.now();
  parse();
  const elapsed = performance.now() - start;
  console.log(elapsed);
}
