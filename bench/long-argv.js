import { fileURLToPath } from "node:url";
import { command, t } from "bosun";

/** A function that parses an argv of this many words: files, and a repeated option. */
export function longParse(length) {
  const many = command({
    args: { files: t.string({ multiple: true }) },
    options: { tag: t.string({ multiple: true }) },
  });
  const argv = wordsOf(length);
  return () => many.parse(argv);
}

/** The least that any parser must do with those words: put each in its list. */
export function longLoop(length) {
  const argv = wordsOf(length);
  return () => {
    const values = { files: [], tag: [] };
    for (let at = 0; at < length; at++) {
      if (argv[at] === "--tag") values.tag.push(argv[++at]);
      else values.files.push(argv[at]);
    }
    return values;
  };
}

function wordsOf(length) {
  return Array.from({ length }, (_, index) => (index % 4 ? `file${index}` : "--tag"));
}

// As a script, it times the first parse of its process.
if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const parse = longParse(Number(process.argv[2]));
  const start = performance.now();
  parse();
  const elapsed = performance.now() - start;
  console.log(elapsed);
}
