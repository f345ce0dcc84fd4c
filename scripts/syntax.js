import { resolve } from "node:path";
import { API } from "typescript/sync";

/** Gives `read` a function from each of these files to its syntax tree, and TypeScript's checker. */
export function withCompiler(files, read) {
  const api = new API({ cwd: process.cwd() });
  try {
    const program = api.createProgram(
      files.map((file) => resolve(file)),
      { allowJs: true, noEmit: true, types: [] },
    );
    return read((file) => program.getSourceFile(resolve(file)), program.getProject().checker);
  } finally {
    api.close();
  }
}

/** The nodes at or below `node` that pass a test. */
export function findAll(node, test, found = []) {
  if (test(node)) found.push(node);
  node.forEachChild((child) => void findAll(child, test, found));
  return found;
}
