import { extname, resolve } from "node:path";
import { compileFunction } from "node:vm";
import type { Document } from "arangojs/documents";
import { CommandError, command, group, t } from "bosun";
import { loadFile } from "bosun/launch";
import { idIn, Registry } from "./registry.js";
import { server } from "./remote.js";

const COLLECTION = "_modules";

interface Module {
  readonly path: string;
  readonly autoload: boolean;
  readonly content: string;
}

const modulePath = {
  name: "module path",
  parse(word: string): string {
    if (!/^(\/[^/\s]+)+$/.test(word)) throw new Error("such as /com/example/render");
    return word;
  },
};
const id = t.custom(idIn(COLLECTION), { placeholder: "string", help: "Module id" });

const add = command({
  summary: "Deploy or update a module",
  args: { file: t.path({ help: "CommonJS source file" }) },
  options: {
    remote: server,
    path: t.custom(modulePath, { required: true, placeholder: "string", help: "Module path" }),
    autoload: t.boolean({ default: true, help: "Load it when the server starts" }),
    force: t.flag({ help: "Deploy it even if it fails the check" }),
  },
  examples: ["arangodep modules add path /com/example/render ./render.js"],
  async run({ file, remote, path, autoload, force }, ctx) {
    const loaders = { [extname(file)]: (text: string) => text };
    const content = (await loadFile(resolve(ctx.cwd, file), { loaders })) as string;
    const fault = content.trim() ? syntaxFault(content, file) : `${file} is empty`;
    if (fault && !force) throw new CommandError(`${fault}. Nothing was deployed`, { code: "module-syntax" });
    if (fault) ctx.log.warn(fault);

    const modules = new Registry<Module>(COLLECTION, remote, ctx);
    const old = await moduleAt(path, modules);
    return { path, id: await modules.put({ ...old, path, autoload, content }, old) };
  },
  text: ({ path, id }) => [`Deployed module to path ${path} with id ${id}`],
});

const list = command({
  summary: "List modules",
  options: { remote: server, id, view: t.flag({ help: "Show the source too" }) },
  async *run({ remote, id, view }, ctx) {
    const modules = new Registry<Module>(COLLECTION, remote, ctx);
    for await (const { content, ...rest } of id ? [await modules.get(id)] : modules.list()) {
      yield { ...rest, content: view ? content : undefined };
    }
  },
  text: ({ content, ...rest }) => [JSON.stringify(rest), ...(typeof content === "string" ? linesOf(content) : [])],
});

const remove = command({
  summary: "Remove a module",
  options: { remote: server, path: t.custom(modulePath, { placeholder: "string", help: "Module path" }), id },
  rules: [{ exactlyOne: ["path", "id"] }],
  async run({ remote, path = "", id }, ctx) {
    const modules = new Registry<Module>(COLLECTION, remote, ctx);
    const old = await (id ? modules.get(id) : moduleAt(path, modules));
    if (!old) throw new CommandError(`there is no module at ${path}`, { code: "not-found" });
    return { path: old.path, id: await modules.remove(old) };
  },
  text: ({ path, id }) => [`Removed module ${path} with id ${id}`],
});

export default group({ commands: { add, list, remove } });

async function moduleAt(path: string, modules: Registry<Module>): Promise<Document<Module> | undefined> {
  for await (const found of modules.list(path)) return found;
  return undefined;
}

/** Compiles the source as CommonJS, and runs none of it. */
function syntaxFault(source: string, file: string): string | undefined {
  try {
    compileFunction(source, ["exports", "require", "module"], { filename: "module" });
    return undefined;
  } catch (error) {
    const { stack = "", message } = error as Error;
    // Only the head of the stack holds the line.
    return `${file}${/^module(:\d+)/.exec(stack)?.[1] ?? ""}: ${message}`;
  }
}

function linesOf(source: string): string[] {
  return source.trimEnd().replaceAll("\t", "    ").split(/\r?\n/);
}
