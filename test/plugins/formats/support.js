import { command, program } from "bosun";
import { formats } from "bosun/formats";
import { invoke } from "bosun/testing";

export const ISSUES = [
  { id: 10, title: "Crash", state: "open" },
  { id: 9, title: "Typo", state: "closed" },
];

/** Runs the command `list` of a program with `formats()`. It is given as its result, or as its definition. */
export function list(words, definition = ISSUES, { plugins = [formats()], ...options } = {}) {
  const commands = { list: command(definition?.run ? definition : { run: () => definition }) };
  return invoke(program({ name: "app", plugins, commands }), `list ${words}`, options);
}
