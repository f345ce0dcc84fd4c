// Checks the links between Markdown pages, for the tests, the site and the package.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** The links in these pages of a folder that lead to no file, or to no heading in it. */
export function brokenLinks(root, pages) {
  return pages.flatMap((page) => {
    const file = join(root, page);
    return [...proseOf(file).matchAll(/\]\(([\w./-]*)(?:#([^)]*))?\)/g)]
      .filter(([, target, anchor]) => {
        const linked = target ? join(dirname(file), target) : file;
        return !existsSync(linked) || (anchor && !anchorsIn(linked).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`);
  });
}

/** A heading's anchor, as GitHub makes it. */
export function anchorOf(heading) {
  return heading
    .toLowerCase()
    .replace(/[^\w -]/g, "")
    .replaceAll(" ", "-");
}

function anchorsIn(file) {
  return [...proseOf(file).matchAll(/^#+ (.*)/gm)].map(([, heading]) => anchorOf(heading));
}

function proseOf(file) {
  return readFileSync(file, "utf8").replace(/^ *(`{3,}).*?^ *\1$/gms, "");
}
