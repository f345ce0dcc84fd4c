/**
 * dev/package.json lists the packages that the root's tests and scripts import. knip reports each twice: as unlisted
 * in the root, and as unused in dev/. This drops those pairs, and leaves what is only one or the other.
 */
export default function dropPairs(report) {
  const { issues, counters } = report;
  const listed = issues.devDependencies["dev/package.json"] ?? {};
  const paired = new Set();
  for (const [file, unlisted] of Object.entries(issues.unlisted)) {
    // Users do not get dev/, so the source may not lean on it.
    if (file.startsWith("src/")) continue;
    for (const name of Object.keys(unlisted).filter((one) => one in listed)) {
      delete unlisted[name];
      counters.unlisted--;
      paired.add(name);
    }
  }
  for (const name of paired) delete listed[name];
  counters.devDependencies -= paired.size;
  return report;
}
