import { Scanner } from "../../core/parse/scanner.js";
import type { Node, Parameter } from "../../core/tree/node.js";
import type { AdaptedSettings } from "./params.js";

// A run has --help among its words only if it is that of a git-style subcommand.
const PASSED_ON = ["json", "help"];

/**
 * The words of a finished scan, as the adapted program should get them: commands by their whole names, and without
 * the plugins' options. It reads them again one by one, to see what each was taken for.
 */
export function wordsOf({ base, nodes, grammar, words, quoted }: Scanner): string[] {
  const scanner = new Scanner(base, nodes[1] as Node, grammar, words, quoted);
  const { path, mentions } = scanner;
  const passed: string[] = [];
  // Quotes make a dashed word a plain value. In argv only "--" can, so the args from there on go after one.
  const plain: string[] = [];
  words.forEach((word, index) => {
    const before = {
      open: scanner.open,
      depth: path.length,
      mentions: mentions.length,
      plain: scanner.plain || scanner.raw,
    };
    scanner.advance(index + 1);
    const named = mentions.slice(before.mentions).map((mention) => mention.parameter);
    const [first] = named;
    if (first?.isArg) {
      const isQuotedDash = quoted?.[index] && word[0] === "-" && !before.plain;
      (plain.length || isQuotedDash ? plain : passed).push(word);
    } else if (first) {
      if (named.some((option) => PASSED_ON.includes(option.key) || !base.options.includes(option)))
        passed.push(respell(word, first));
    } else if (path.length > before.depth) passed.push(path.at(-1) as string);
    else if (before.open ? !base.options.includes(before.open.parameter) : !plain.length) passed.push(word);
  });
  return plain.length ? [...passed, "--", ...plain] : passed;
}

/** The core offers `--dry-run` for `--dryRun`, and `--x` for `-x`. */
function respell(word: string, { name, settings }: Parameter): string {
  const { spelling } = settings as AdaptedSettings;
  if (!spelling || word.split("=")[0] !== `--${name}`) return word;
  const attached = word.slice(name.length + 2);
  return attached && spelling.length === 2 ? word : spelling + attached;
}
