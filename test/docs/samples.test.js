import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { transform } from "esbuild";
import { expect, test } from "vitest";
import { addPackage, MODULES } from "../helpers/files.js";
import { node } from "../helpers/process.js";
import { emptyProject, pages, put, sourceOf } from "./pages.js";

const EXTENSIONS = { ts: "ts", typescript: "ts", mts: "ts", js: "js", javascript: "js", mjs: "js", cjs: "cjs" };
const OPTIONS = {
  target: "es2023",
  module: "nodenext",
  types: ["node"],
  strict: true,
  noEmit: true,
  skipLibCheck: true,
};
const CONFIGS = {
  ts: { compilerOptions: OPTIONS, include: ["**/*.ts", "**/*.mts"] },
  js: {
    compilerOptions: { ...OPTIONS, allowJs: true, checkJs: true, strict: false },
    include: ["**/*.js", "**/*.mjs", "**/*.cjs", "absent.d.ts"],
  },
};
// What the migration guide starts from, and is not installed here.
const ABSENT = ["cliche", "node-program", "vorpal"].map((name) => `declare module "${name}";`).join("\n");

/** Writes a page's samples and returns where each came from. A file that is shown again starts a new folder. */
function writeSamples(project, { path, fences }) {
  const editions = [new Map()];
  for (const fence of fences) {
    if (!(fence.language in EXTENSIONS)) continue;
    const extension =
      /\brequire\(/.test(fence.code) && !/^import /m.test(fence.code) ? "cjs" : EXTENSIONS[fence.language];
    const file = fence.file ?? `line-${fence.line}.${extension}`;
    if (editions.at(-1).has(file)) editions.push(new Map([...editions.at(-1)].filter(([, earlier]) => earlier.file)));
    editions.at(-1).set(file, fence);
  }
  return editions.flatMap((files, edition) =>
    [...files].map(([file, fence]) => {
      // Another version of a package is linked beside the sample, where no other sample finds it.
      const [name, installed] = fence.marks.package?.split(" is ") ?? [];
      const folder = name ? `${path}/${edition}/line-${fence.line}` : `${path}/${edition}`;
      put(project, `${folder}/${file}`, sourceOf(fence));
      if (name) {
        mkdirSync(join(project, folder, "node_modules"));
        addPackage(join(project, folder), name, installed);
      }
      return [`${folder}/${file}`, { path, line: fence.line }];
    }),
  );
}

test.each(Object.keys(CONFIGS))("every %s sample compiles", async (language) => {
  const cwd = emptyProject();
  const origins = new Map(pages.flatMap((page) => writeSamples(cwd, page)));
  put(cwd, "absent.d.ts", ABSENT);
  put(cwd, "tsconfig.json", JSON.stringify(CONFIGS[language]));

  const { code, stdout } = await node([join(MODULES, "typescript/bin/tsc")], { cwd });
  const errors = stdout.replace(/^(\S+)\((\d+),\d+\)/gm, (place, file, line) =>
    origins.has(file) ? `${origins.get(file).path}:${origins.get(file).line + Number(line)}` : place,
  );
  expect(errors).toBe("");
  expect(code).toBe(0);
});

const printing = pages.flatMap(({ path, fences }) =>
  fences.filter(({ marks }) => "prints" in marks).map((fence) => [`${path}:${fence.line}`, fence]),
);

test.each(printing)("%s prints what its comments say", async (_place, fence) => {
  const cwd = emptyProject();
  put(cwd, "sample.js", (await transform(sourceOf(fence), { loader: "ts" })).code);
  const stdout = [...fence.code.matchAll(/(?:^| )\/\/ (.*\n)/gm)].map((match) => match[1]).join("");
  expect(await node(["sample.js"], { cwd })).toMatchObject({ code: 0, stdout, stderr: "" });
});
