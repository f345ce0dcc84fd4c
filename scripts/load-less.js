// esbuild plugins that keep a file from loading what a run may never use.
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";

const NAMED_IMPORT = /^import \{([^}]*)\} from "(node:[^"]+)";/gm;

/**
 * Takes Node's modules by `process.getBuiltinModule`. Importing one makes Node read every export, and load all that
 * stands behind the lazy ones: for `node:fs` that is streams and promises.
 */
export const directBuiltins = {
  name: "direct-builtins",
  setup(bundler) {
    bundler.onLoad({ filter: /[\\/]src[\\/].*\.ts$/ }, ({ path }) => ({
      loader: "ts",
      contents: readFileSync(path, "utf8").replace(NAMED_IMPORT, (_, names, module) => declarationsOf(names, module)),
    }));
  },
};

/** Each is marked pure, so that one that is not used is dropped, and its module with it. */
function declarationsOf(names, module) {
  const values = names.split(",").flatMap((name) => (/^\s*(type |$)/.test(name) ? [] : [name.trim().split(" as ")]));
  const get = (name) => `/* @__PURE__ */ (() => process.getBuiltinModule("${module}").${name})()`;
  return values.map(([name, local = name]) => `const ${local} = ${get(name)};`).join(" ");
}

/**
 * Copies in the library that measures text, to be set up when it is first called. Plain ASCII never calls it, and its
 * three files and their regular expressions take longer to load than a page of help takes to write.
 */
export const lateWidths = {
  name: "late-widths",
  setup(bundler) {
    // V8 looks up the properties in a literal as it loads the file, but those in a string only when it runs.
    bundler.initialOptions.supported = { "regexp-unicode-property-escapes": false };
    bundler.onResolve({ filter: /^fast-string-(truncated-)?width$/ }, ({ path, namespace, importer }) =>
      namespace === "late" || importer.includes("fast-string-width")
        ? { path: fileURLToPath(import.meta.resolve(path)) }
        : { path, namespace: "late", sideEffects: false },
    );
    bundler.onLoad({ filter: /./, namespace: "late" }, ({ path }) => ({
      contents: `export default (text) => require("${path}").default(text);`,
    }));
  },
};

/** The licence of each package that a bundle has copied, as a comment to go with it. */
export function licencesOf({ outputs }) {
  const files = Object.values(outputs).flatMap(({ inputs }) => Object.keys(inputs));
  const packages = new Set(files.flatMap((file) => /^.*node_modules\/[^/]+/.exec(file) ?? []));
  const comments = [...packages].map((folder) => {
    const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
    return `\n/*! ${basename(folder)}\n\n${readFileSync(join(folder, licence), "utf8")}*/\n`;
  });
  return comments.join("");
}
