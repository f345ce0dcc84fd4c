import { readFileSync } from "node:fs";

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
  const app = readFileSync(project.path("src/app.ts"), "utf8");
  project.write({
    "package.json": JSON.stringify({
      private: true,
      jest: { preset: "ts-jest", moduleNameMapper: { "^(\\.\\/(app|late|sum))\\.js$": "$1" } },
    }),
    "tsconfig.json": JSON.stringify({ compilerOptions }),
    "src/app.ts": app.replace(/new URL\((".*"), import\.meta\.url\)/g, 'require("node:path").join(__dirname, $1)'),
  });
  await project.must([process.execPath, "node_modules/jest/bin/jest.js", "--runInBand"]);
}
