// The manual as a site: `npm run docs` writes it to site/dist. The pages are read where they stand.
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { anchorOf, brokenLinks } from "../../scripts/links.js";

const root = fileURLToPath(new URL("../..", import.meta.url));
const manual = readdirSync(`${root}/docs`, { recursive: true }).filter((file) => file.endsWith(".md"));
// VitePress checks that a page is there, but not a heading.
const broken = brokenLinks(root, ["README.md", ...manual.map((file) => `docs/${file}`)]);
if (broken.length) throw new Error(`Dead links:\n${broken.join("\n")}`);

export default {
  title: "bosun",
  description: "Typed command-line programs, and a console for running Node.js services",
  base: process.env.DOCS_BASE,
  srcDir: "..",
  srcExclude: ["{bench,dist,fuzz,matrix,site,src,test}/**"],
  outDir: "dist",
  rewrites: (page) => page.replace(/README\.md$/, "index.md"),
  markdown: { anchor: { slugify: anchorOf }, attrs: { disable: true }, config: (md) => md.use(siteLinks) },
  themeConfig: {
    search: {
      provider: "local",
      options: { _render: (text, page, md) => (isSearched(page) ? md.render(text, page) : "") },
    },
    nav: [{ text: "Manual", link: "/docs/" }],
    sidebar: sidebarOf(readFileSync(`${root}/docs/README.md`, "utf8")),
    outline: [2, 3],
  },
};

/** The report in api/ would bury the manual's own results. */
function isSearched({ relativePath }) {
  return !relativePath.startsWith("api/");
}

/** The sections and rows of the manual's map. */
function sidebarOf(map) {
  return map
    .split(/^## /m)
    .slice(1)
    .map((section) => ({
      text: section.slice(0, section.indexOf("\n")).trim(),
      items: [...section.matchAll(/^\| \[(.*?)\]\((.*?)\.md\)/gm)].map(([, text, page]) => ({
        text,
        link: `/docs/${page}`,
      })),
    }));
}

/** A link to a folder or to its README leads to that folder's page. */
function siteLinks(md) {
  const normalise = md.normalizeLink;
  md.normalizeLink = (link) =>
    normalise(link.replace(/README\.md/, "index.md").replace(/^[./]*(api|examples\/[\w-]+)$/, "$&/"));
}
