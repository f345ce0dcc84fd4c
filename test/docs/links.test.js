import { expect, test } from "vitest";
import { brokenLinks } from "../../scripts/links.js";
import { ROOT, tempFolder } from "../helpers/files.js";
import { pages } from "./pages.js";

test("every link between the pages leads to a file, and to a heading in it", () => {
  expect(brokenLinks(ROOT, [...pages.map(({ path }) => path), "CONTRIBUTING.md", "SECURITY.md"])).toEqual([]);
});

test("the check finds a missing file and a missing heading", () => {
  const folder = tempFolder({ "a.md": "# A `b`\n[1](#a-b) [2](#c) [3](d.md)" });
  expect(brokenLinks(folder, ["a.md"])).toEqual(["a.md: ](#c)", "a.md: ](d.md)"]);
});
