// Prints each export, module and dependency that nothing uses, one a line, and fails if there is any.
import { existsSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { SyntaxKind } from "typescript/ast";
import * as is from "typescript/ast/is";
import { SymbolFlags } from "typescript/sync";
import { filesIn, manifest } from "./project.js";
import { findAll, withCompiler } from "./syntax.js";

const CODE = /^(?!.*\/(dist|node_modules)\/).*\.[cm]?[jt]s$/;
const sources = filesIn("src", CODE);
const others = ["test", "bench", "fuzz", "examples", "scripts"]
  .filter(existsSync)
  .flatMap((folder) => filesIn(folder, CODE));
const read = (file) => readFileSync(file, "utf8");

const findings = [...withCompiler([...sources, ...others], unusedExports), ...unusedPackages()];
for (const finding of findings) console.log(finding);
if (findings.length) process.exitCode = 1;

function unusedExports(treeOf, checker) {
  const taken = new Map();
  for (const file of [...sources, ...others]) {
    for (const { module, names } of importsOf(file, treeOf(file))) {
      taken.set(module, new Set([...(taken.get(module) ?? []), ...names]));
    }
  }
  const isEntry = (file) => /^src\/(entries\/|cli\/main|compat\/([\w-]+\/index|[\w-]+)\.ts)/.test(file);
  return sources
    .filter((file) => !isEntry(file))
    .flatMap((file) => {
      if (!taken.has(file)) return [`${file}: nothing imports it`];
      const tree = treeOf(file);
      const module = checker.getSymbolAtLocation(tree);
      return (module ? checker.getExportsOfModule(module) : [])
        .filter(({ name }) => !taken.get(file).has(name))
        .flatMap((symbol) => judge(symbol, tree).map((verdict) => `${file}: ${symbol.name} ${verdict}`));
    });
}

/** What to say of an export that no other file takes. A type may stay: the file's signatures are written in it. */
function judge({ name, flags }, tree) {
  const isMentioned = findAll(tree, (node) => is.isIdentifier(node) && node.text === name).length > 1;
  if (!isMentioned || flags & SymbolFlags.Alias) return ["is never used"];
  return flags & SymbolFlags.Value ? ["is used only in this file, and needs no export"] : [];
}

/** The modules that a file names by a relative path, each with the names that it may take from there. */
function importsOf(file, tree) {
  const isPath = (node) => is.isStringLiteral(node) && /^\.\.?\/.*\.[jt]s$/.test(node.text);
  // A module that is held whole, as import() gives it, counts as used for every word in the file.
  const everyWord = () => ["default", ...read(file).match(/[\w$]+/g)];
  return findAll(tree, isPath).map((path) => ({
    module: posix.join(posix.dirname(file), path.text).replace(/\.js$/, ".ts"),
    names: listedNames(path.parent) ?? everyWord(),
  }));
}

function listedNames(statement) {
  if (![SyntaxKind.ImportDeclaration, SyntaxKind.ExportDeclaration].includes(statement.kind)) return undefined;
  if (findAll(statement, is.isNamespaceImport).length) return undefined;
  const listed = findAll(statement, (node) => is.isImportSpecifier(node) || is.isExportSpecifier(node));
  const names = listed.map((node) => (node.propertyName ?? node.name).text);
  return statement.importClause?.name ? ["default", ...names] : names;
}

/**
 * What users install must be named by src/. A development package may be named by any code, or run by a script.
 * A package that is named also uses its own peers, as bullmq does ioredis.
 */
function unusedPackages() {
  const shipped = sources.map(read).join("\n");
  const everything = [shipped, ...others.map(read)].join("\n");
  const commands = Object.values(manifest.scripts).join(" ").split(" ");
  const manifestOf = (name) => JSON.parse(read(`node_modules/${name}/package.json`));
  const isRun = (name) => Object.keys(manifestOf(name).bin ?? {}).some((bin) => commands.includes(bin));
  const unnamed = (packages, code) => {
    const names = Object.keys(packages);
    const named = names.filter((name) =>
      new RegExp(`("|node_modules/)${name.replace(/^@types\//, "")}["/:]`).test(code),
    );
    const used = new Set(named.flatMap((name) => [name, ...Object.keys(manifestOf(name).peerDependencies ?? {})]));
    return names.filter((name) => !used.has(name));
  };
  return [
    ...unnamed({ ...manifest.dependencies, ...manifest.peerDependencies }, shipped),
    ...unnamed(JSON.parse(read("dev/package.json")).devDependencies, everything).filter((name) => !isRun(name)),
  ].map((name) => `the package ${name} is never used`);
}
