/** The name that a mistyped word most likely means, if any is close enough. */
export function nearest(word: string, names: Iterable<string>): string | undefined {
  const typed = word.toLowerCase();
  let best: string | undefined;
  let limit = Math.min(3, Math.round(typed.length / 3));
  for (const name of names) {
    const known = name.toLowerCase();
    let edits = Math.abs(known.length - typed.length);
    if (edits <= limit) edits = distance(typed, known);
    if (typed.length > 1 && known.startsWith(typed)) edits = Math.min(edits, 1);
    if (edits <= limit && edits < typed.length) {
      best = name;
      limit = edits - 1;
    }
  }
  return best;
}

/** Edit distance, with two swapped neighbours counting as one edit. */
function distance(a: string, b: string): number {
  const width = b.length + 1;
  const table: number[] = [];
  const at = (i: number, j: number): number => table[i * width + j] as number;
  for (let i = 0; i <= a.length; i++) {
    for (let j = 0; j <= b.length; j++) {
      let edits = i + j;
      if (i && j) edits = Math.min(at(i - 1, j), at(i, j - 1), at(i - 1, j - 1) - Number(a[i - 1] === b[j - 1])) + 1;
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1])
        edits = Math.min(edits, at(i - 2, j - 2) + 1);
      table.push(edits);
    }
  }
  return at(a.length, b.length);
}
