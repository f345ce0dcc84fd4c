// A reporter for Vitest that says what the skipped tests needed, the commonest first.
export default class SkipsReporter {
  onTestRunEnd(files) {
    const counts = new Map();
    for (const test of files.flatMap((file) => [...file.children.allTests("skipped")])) {
      const { note = "something that is not named" } = test.result();
      counts.set(note, (counts.get(note) ?? 0) + 1);
    }
    for (const [needed, count] of [...counts].sort((a, b) => b[1] - a[1])) console.log(`Skipped ${count}: ${needed}`);
  }
}
