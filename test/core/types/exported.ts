// What programs export. With `declaration`, the compiler must be able to name the type of each from outside.
import { type Context, command, external, folder, group, lazy, plugin, program, t } from "bosun";
import Base from "bosun/compat/base";
import App from "bosun/compat/base-app";
import { completion } from "bosun/completion";
import { type Account, daemon, serve } from "bosun/daemon";
import { config, findProject } from "bosun/launch";
import { manual } from "bosun/manual";
import { mcp } from "bosun/mcp";
import { commandOf, errorData, valuesSchema } from "bosun/plugin";
import { filter, shell } from "bosun/shell";
import { dest, series, src, type TaskContext, taskCommands, tasks } from "bosun/tasks";
import { invoke } from "bosun/testing";
import { handler, workers } from "bosun/workers";

export const shared = {
  args: { id: t.int(), when: t.date({ min: new Date() }) },
  options: {
    verbose: t.count(),
    dry: t.flag(),
    mode: t.choice(["a", "b"]),
    name: t.string({ complete: (partial, request) => [partial, request.cwd] }),
    size: t.custom({ name: "size", parse: Number }),
  },
};
export const add = command({ ...shared, run: ({ id }) => id });
export const inner = command({ inherits: shared, options: { wide: t.flag() }, run: ({ wide }) => wide });
export const children = { all: group(shared), later: lazy({ load: () => add }), db: folder("db"), git: external() };
export const own = plugin({ name: "own", options: shared.options });
export const plugins = [completion(), daemon(), config(), manual(), mcp(), shell(), workers(), own];
export const app = program({ name: "app", commands: { add }, plugins });
export const { parse } = add;
export const parts = ({ log, ask, env, stdin, stdout, progress, spinner }: Context) => ({
  ...{ log, ask, env, stdin, stdout, progress, spinner },
});

export const failure = errorData(1);
export const schema = valuesSchema([], () => true);
export const definition = (ctx: Context) => commandOf(ctx).definition;
export const types = (ctx: Context) => commandOf(ctx).args.map(({ type }) => type);

export const upper = filter({ run: (lines) => lines });
export const heavy = handler({ module: "./heavy.js" });
export const invoked = () => invoke(app, []);
export const server = () => serve(app, { socket: "app.sock" });
export const role = (account: Account) => account.role;
export const project = () => findProject({ name: "app" });
export const build = tasks();
export const commandsOfTasks = taskCommands(build);
export const flow = series("a", "b");
export const copying = () => src("in").pipe(dest("out"));
export const members = (task: TaskContext) => ({ ...task });
export const bases = { base: new Base(), app: new App() };

export default add;
