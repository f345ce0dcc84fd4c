import type { Program } from "../../core/tree/spec.js";
import { keepPerRun } from "../mount/per-run.js";
import { mount, scriptName } from "../mount/program.js";
import type { ProgramSettings } from "../mount/settings.js";
import { type ArgSketch, type Draft, dashed, draftAt, type OptionSketch } from "../mount/sketch.js";
import type { CommandRouter } from "./router.js";
import { isPath, typesOf } from "./values.js";

const LITERAL = /^[\p{L}\d_][\p{L}\d_-]*$/u;

/** The native form of a router. The plain words that a route starts with are its commands, and the rest its args. */
export function toProgram(router: CommandRouter, settings: ProgramSettings): Program {
  keepPerRun(router, ["params", "options", "path"]);
  for (const option of router.declarations.options.values()) keepPerRun(option, ["default"]);
  const routes = [...router.routes.values()].map(({ route }) => {
    const words = typeof route === "string" ? route.split(" ").filter(Boolean) : ["*"];
    const end = words.findIndex((word) => !LITERAL.test(word));
    return end < 0 ? { path: words, rest: [] } : { path: words.slice(0, end), rest: words.slice(end) };
  });
  const takesAny = router.listenerCount("notfound") > 0 || routes.some(({ path, rest }) => rest.length && !path.length);
  const root: Draft = { commands: new Map(), options: optionsOf(router), extra: takesAny ? "words" : undefined };
  for (const { path, rest } of routes) {
    if (rest.length && !path.length) continue;
    const draft = draftAt(root, path);
    Object.assign(draft, { runs: true, extra: "anything", args: draft.args?.length ? draft.args : rest.map(argOf) });
  }
  return mount(root, { name: scriptName(), ...settings }, (words) => router.handle(words));
}

/** No arg is required, since another route may match without it. */
function argOf(word: string): ArgSketch {
  return { name: /:(\w+)/.exec(word)?.[1] ?? "words", variadic: word.includes("*") };
}

function optionsOf({ declarations: { options, aliases } }: CommandRouter): OptionSketch[] {
  return [...options].map(([name, option]) => {
    const types = typesOf(option.type);
    const choices = types.filter((type) => typeof type === "string");
    const others = [...aliases.keys()].filter((alias) => aliases.get(alias) === name);
    const isFlag = types.includes(Boolean);
    return {
      spellings: [name, ...others].map(dashed),
      value: !isFlag ? "required" : types.length > 1 ? "optional" : undefined,
      choices: choices.length ? choices : undefined,
      placeholder: types.includes(Number) ? "number" : undefined,
      isPath: types.some(isPath),
      variadic: types.includes(Array),
      default: option.default || undefined,
    };
  });
}
