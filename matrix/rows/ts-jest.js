import { readdirSync, readFileSync } from "node:fs";

const compilerOptions = {
  module: "commonjs",
  target: "es2022",
  strict: true,
  esModuleInterop: true,
  resolveJsonModule: true,
};

// The sources are never compiled to files: Jest loads the folder's modules, and checks the types.
export default async function (project) {
  await project.install("jest@30", "ts-jest@29", "typescript@5", "@types/jest@30", "@types/node@20");
  const files = readdirSync(project.path("src"), { recursive: true }).filter((file) => file.endsWith(".ts"));
  project.write({
    "package.json": JSON.stringify({ private: true, jest: { preset: "ts-jest" } }),
    "tsconfig.json": JSON.stringify({ compilerOptions }),
    ...Object.fromEntries(
      files.map((file) => [`src/${file}`, asCommonJs(readFileSync(project.path("src", file), "utf8"))]),
    ),
  });
  await project.must([process.execPath, "node_modules/jest/bin/jest.js", "--runInBand"]);
}

/** As its author would have written it: imports have no extension, and there is no import.meta. */
function asCommonJs(source) {
  return source
    .replace(/((?:from |import\()"\.[^"]*)\.js"/g, '$1"')
    .replace(/new URL\((".*"), import\.meta\.url\)/g, 'require("node:path").join(__dirname, $1)');
}
