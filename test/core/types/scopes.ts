import { command, group, type InputFile, plugin, program, scope, t } from "bosun";
import * as v from "valibot";
import { z } from "zod";
import { exactly } from "./exact.js";

export const cloud = scope({
  options: { profile: t.string({ default: "default" }) },
  async context({ profile }, ctx) {
    exactly<string>()(profile);
    ctx.defer(() => {});
    return { api: { list: () => [profile] } };
  },
  around: (next, { profile }, ctx) => (ctx.api.list().includes(profile) ? next() : undefined),
});
export const loggedIn = scope({
  inherits: cloud,
  options: { token: t.string() },
  context: ({ profile, token }, ctx) => ({ login: `${profile} ${token} ${ctx.api.list()}` }),
});
export const guard = scope({
  context(_values, ctx) {
    if (!ctx.env.HOME) throw new Error("no home");
  },
});
const paged = { options: { page: t.int({ default: 1 }) } };

export const list = command({
  inherits: [loggedIn, paged, guard],
  run(values, ctx) {
    exactly<{ profile: string; token: string | undefined; page: number }>()(values);
    exactly<string[]>()(ctx.api.list());
    exactly<string>()(ctx.login);
  },
});
// @ts-expect-error a member of a scope that is not inherited
command({ inherits: cloud, run: (_values, ctx) => ctx.login });

group({ ...loggedIn, commands: { list }, run: ({ profile }, ctx) => `${profile} ${ctx.login}` });
program({ name: "acme", ...cloud, commands: { list }, run: (_values, ctx) => ctx.api.list() });

// @ts-expect-error a member whose type is not the context's
plugin({ name: "db", context: () => ({ db: "sqlite" }) });

command({
  options: { file: t.path(), url: t.url(), stdin: t.flag(), user: t.string(), password: t.string() },
  rules: [{ exactlyOne: ["file", "url", "stdin"] }, { allOrNone: ["user", "password"] }],
  run({ file, url, stdin, user, password }) {
    if (user !== undefined) exactly<string>()(password);
    if (file === undefined && !stdin) exactly<URL>()(url);
    if (url) exactly<undefined>()(file);
  },
});

command({
  args: { sources: t.input({ multiple: true }), dest: t.path() },
  options: {
    body: t.input({ default: "-" }),
    label: t.map(),
    tag: t.map({ help: "Tags", default: { a: "b" } }),
    limit: t.map(t.bytes(), { separator: "," }),
    count: t.schema(z.number().default(2)),
    depth: t.schema(v.optional(v.number(), 2)),
    size: t.schema(z.coerce.number()),
    level: t.schema(z.enum(["low", "high"])),
  },
  run: (values) =>
    exactly<{
      sources: InputFile[];
      dest: string;
      body: InputFile;
      label: Record<string, string>;
      tag: Record<string, string>;
      limit: Record<string, number>;
      count: number;
      depth: number;
      size: number | undefined;
      level: "low" | "high" | undefined;
    }>()(values),
});
