import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../helpers/files.js";
import { pages } from "./pages.js";

const proseOf = (file) => readFileSync(file, "utf8").replace(/^ *(`{3,}).*?^ *\1$/gms, "");

/** As GitHub makes them from the headings. */
function anchorsIn(file) {
  const headings = [...proseOf(file).matchAll(/^#+ (.*)/gm)].map(([, heading]) => heading.toLowerCase());
  return headings.map((heading) => heading.replace(/[^\w -]/g, "").replaceAll(" ", "-"));
}

test("every link between the pages leads to a file, and to a heading in it", () => {
  const broken = pages.flatMap(({ path }) => {
    const file = join(ROOT, path);
    return [...proseOf(file).matchAll(/\]\(([\w./-]*)(?:#([^)]*))?\)/g)]
      .filter(([, target, anchor]) => {
        const linked = target ? join(dirname(file), target) : file;
        return !existsSync(linked) || (anchor && !anchorsIn(linked).includes(anchor));
      })
      .map(([link]) => `${path}: ${link}`);
  });
  expect(broken).toEqual([]);
});
