// Writes api/, the report of the public API, from the built declarations. With --check it fails if api/ is stale.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { relative } from "node:path";
import { isIdentifier, isModuleDeclaration, isSourceFile, isStringLiteral } from "typescript/ast/is";
import { SymbolFlags } from "typescript/sync";
import { entries, filesIn } from "./project.js";
import { findAll, withCompiler } from "./syntax.js";

const declarationsOf = (entry) => `dist/${entry.name}.d.mts`;
const unbuilt = entries.map(declarationsOf).filter((file) => !existsSync(file));
if (unbuilt.length) {
  console.error(`${unbuilt.join(", ")}: not built. Run \`npm run build\`.`);
  process.exit(1);
}

const pages = withCompiler(entries.map(declarationsOf), report);
if (process.argv.includes("--check")) check(pages);
else write(pages);

/** A page for each entry, by path. A declaration that no entry exports stands on the first page that needs it. */
function report(treeOf, checker) {
  const target = (symbol) => (symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const exportsOf = (entry) =>
    checker
      .getExportsOfModule(checker.getSymbolAtLocation(treeOf(declarationsOf(entry))))
      .map((symbol) => ({ name: symbol.name, statements: statementsOf(target(symbol)) }))
      .sort((a, b) => compare(a.name, b.name));
  const mentionedBy = (statement) =>
    checker
      .getSymbolAtLocation(findAll(statement, isIdentifier))
      .flatMap((symbol) => (symbol ? statementsOf(target(symbol)) : []));

  const exported = entries.map(exportsOf);
  requireComments(exported);
  const owned = exported.map((list) => withAugmentations(list.flatMap(({ statements }) => statements)));
  const placed = new Set(owned.flat());
  return new Map(
    entries.map((entry, at) => {
      const own = new Set(owned[at]);
      const reached = new Set(own);
      for (const statement of reached) {
        for (const other of mentionedBy(statement)) if (!placed.has(other)) reached.add(other);
      }
      const unnamed = [...reached].filter((statement) => !own.has(statement));
      for (const statement of unnamed) placed.add(statement);
      return [`api/${entry.name}.md`, formatted(page(entry, exported[at], own, unnamed))];
    }),
  );
}

/** An editor shows an export's doc comment, so each must have one. */
function requireComments(exported) {
  const hasComment = (statement) => /\*\/\s*$/.test(statement.getFullText().slice(0, -statement.getText().length));
  const bare = exported.flatMap((list, at) =>
    list
      .filter(({ statements }) => !statements.some(hasComment))
      .map(({ name }) => `${entries[at].specifier}: ${name}`),
  );
  if (!bare.length) return;
  console.error(`These exports have no doc comment:\n${bare.join("\n")}`);
  process.exitCode = 1;
}

/** The top-level statements of ours that declare a symbol. */
function statementsOf(symbol) {
  return symbol.declarations
    .map((handle) => handle.resolve())
    .filter((node) => !isSourceFile(node))
    .filter((node) => /^dist[\\/]/.test(relative(".", node.getSourceFile().fileName)))
    .map(topStatement)
    .filter((statement) => !isAugmentation(statement));
}

/** What the files of these statements add to other modules' interfaces belongs with them. */
function withAugmentations(statements) {
  const files = new Set(statements.map((statement) => statement.getSourceFile()));
  return [...statements, ...[...files].flatMap((file) => findAll(file, isAugmentation))];
}

function isAugmentation(node) {
  return isModuleDeclaration(node) && isStringLiteral(node.name);
}

function topStatement(node) {
  return isSourceFile(node.parent) ? node : topStatement(node.parent);
}

function page(entry, exported, own, unnamed) {
  const names = exported.map(({ name, statements }) => {
    const declared = findAll(statements[0], isIdentifier)[0].text;
    return /^(default|module\.exports)$/.test(name) ? `- \`${name}\`, which is \`${declared}\`` : `- \`${name}\``;
  });
  const byName = (a, b) => compare(findAll(a, isIdentifier)[0].text, findAll(b, isIdentifier)[0].text);
  const fence = (statements) => `\`\`\`ts\n${[...new Set(statements.map(signature))].join("\n\n")}\n\`\`\``;
  const parts = [
    `# ${entry.specifier}`,
    "Written by `npm run api`.",
    names.join("\n"),
    "## Exports",
    fence([...own]),
    ...(unnamed.length ? ["## Types that they mention", fence(unnamed.sort(byName))] : []),
  ];
  return `${parts.join("\n\n")}\n`;
}

/** A declaration without what can change while the API does not: comments, private members and paths of modules. */
function signature(statement) {
  return statement
    .getText()
    .replaceAll("\r\n", "\n")
    .replace(/^ *\/\*\*.*?\*\/\n/gms, "")
    .replace(/^ *(private (?!constructor)|#private).*\n/gm, "")
    .replace(/import\("\.[^"]*"\)\./g, "")
    .replace(/^export default (?=function|class)/, "declare ")
    .replace(/^export (default )?/, "");
}

function formatted(markdown) {
  const words = ["node_modules/@biomejs/biome/bin/biome", "format", "--stdin-file-path=api/page.md"];
  return execFileSync(process.execPath, words, { input: markdown, encoding: "utf8" });
}

/** The same order in every locale. */
function compare(a, b) {
  return Number(a > b) - Number(a < b);
}

function write(pages) {
  rmSync("api", { recursive: true, force: true });
  mkdirSync("api");
  for (const [file, text] of pages) writeFileSync(file, text);
}

function check(pages) {
  const committed = existsSync("api") ? filesIn("api", /\.md$/) : [];
  const textOf = (file) => committed.includes(file) && readFileSync(file, "utf8").replaceAll("\r\n", "\n");
  const stale = [...new Set([...pages.keys(), ...committed])].filter((file) => textOf(file) !== pages.get(file));
  if (!stale.length) return;
  console.error(
    `The public API differs from ${stale.join(", ")}. If you mean that, run \`npm run api\` and commit api/.`,
  );
  process.exitCode = 1;
}
