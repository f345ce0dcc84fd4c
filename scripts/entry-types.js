// One set of declarations serves `import` and `require`. It counts as CommonJS, since either kind may import that, and
// each entry has a file of each kind that leads into it.
import { readFileSync, writeFileSync } from "node:fs";
import { posix } from "node:path";

/** `entries` has the source of each entry by its name in dist/. */
export function writeEntryTypes(entries) {
  writeFileSync("dist/types/package.json", '{ "type": "commonjs" }\n');
  for (const [name, source] of Object.entries(entries)) {
    const path = source.replace(/^src\/(.*)\.ts$/, "types/$1");
    const declared = readFileSync(`dist/${path}.d.ts`, "utf8");
    // TypeScript cannot read such a name before 5.6.
    const portable = declared.replace(', default as "module.exports"', "");
    writeFileSync(`dist/${path}.d.ts`, portable);

    const all = `export * from "./${path}.js";\n`;
    if (!/^export \{ default\b/m.test(declared)) {
      for (const kind of ["mts", "cts"]) writeFileSync(`dist/${name}.d.${kind}`, all);
      continue;
    }
    // To an ES module the default export of CommonJS is the whole module, so it passes under another name.
    writeFileSync(`dist/${path}-default.d.ts`, `export { default as main } from "./${posix.basename(path)}.js";\n`);
    const withDefault = `${all}export { main as default } from "./${path}-default.js";\n`;
    writeFileSync(`dist/${name}.d.mts`, withDefault);
    writeFileSync(`dist/${name}.d.cts`, portable === declared ? withDefault : assigned(path, declared));
  }
}

/** `require` gives a drop-in's default export itself. The entry's types stand in a namespace of the same name. */
function assigned(path, declared) {
  const [, from] = /^export \* from "(.*)\.js"/m.exec(declared);
  const text = readFileSync(posix.join("dist", posix.dirname(path), `${from}.d.ts`), "utf8");
  const listed = [...text.matchAll(/^export (?:type )?\{(.*)\}/gm)].flatMap(([, list]) => list.split(","));
  const ownTypes = [...text.matchAll(/^export (?:interface|type) (\w+)/gm)].map(([, name]) => name);
  const types = [...listed.map((item) => item.trim().split(" ").at(-1)), ...ownTypes].filter((n) => n !== "default");
  const [, local] = /(\w+) as default/.exec(text);
  const isTypeToo = new RegExp(`^(export )?(type|interface) ${local}\\b`, "m").test(text);
  return [
    `import type * as entry from "./${path}.js";`,
    "declare const main: typeof entry.default;",
    ...(isTypeToo ? ["type main = entry.default;"] : []),
    "declare namespace main {",
    ...types.map((name) => `  type ${name} = entry.${name};`),
    "}",
    "export = main;\n",
  ].join("\n");
}
