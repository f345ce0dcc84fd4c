import { sep } from "node:path";
import { program } from "bosun";
import { config } from "bosun/launch";
import { invoke } from "bosun/testing";

/** Runs a program named "app" in a folder, and gives its values and its stderr, without that folder's path. */
export async function runIn(cwd, options, env = {}) {
  const app = program({ name: "app", options, run: (values) => values, text: () => "", plugins: [config()] });
  const { value, stderr } = await invoke(app, [], { cwd, env });
  return { ...value, stderr: stderr.replaceAll(cwd + sep, "") };
}
