import { command, t } from "bosun";
import { z } from "zod";
import { exactly } from "./exact.js";

command({
  args: { from: t.path(), level: t.int({ default: 1 }), to: t.path({ optional: true }) },
  options: {
    tag: t.string(),
    port: t.port({ required: true }),
    wait: t.duration({ default: 5 }),
    ids: t.int({ multiple: true }),
  },
  run(values) {
    exactly<{
      from: string;
      level: number;
      to: string | undefined;
      tag: string | undefined;
      port: number;
      wait: number;
      ids: number[];
    }>()(values);
  },
});

const all = command({
  args: {
    big: t.bigint(),
    on: t.boolean(),
    url: t.url(),
    day: t.date(),
    data: t.json(),
    pin: t.pattern(/\d/),
    rest: t.string({ raw: true }),
  },
  options: {
    force: t.flag(),
    cache: t.flag({ default: true }),
    verbose: t.count({ short: "v" }),
    mode: t.choice(["fast", "safe"]),
    speed: t.choice([10, 100], { default: 10 }),
    modes: t.choice(["a", "b"], { multiple: true, default: ["a"] }),
    colour: t.choice(["on", "off"], { bare: "on" }),
    home: t.path({ default: process.env.HOME }),
    host: t.host({ complete: (partial, { given }) => [partial.trim(), given.zone ?? ""] }),
    zones: t.string({ multiple: true, complete: async (partial) => [{ value: partial.trim(), help: "Zone" }] }),
    level: t.choice([1, 2], { complete: (partial) => [partial], default: 1 }),
    size: t.schema(
      z.string().transform((text) => text.length),
      { required: true },
    ),
    role: t.schema(z.enum(["admin", "guest"]), { default: "guest" }),
    user: t.custom({ name: "user", parse: async (word) => ({ id: word.length }) }),
  },
}).parse([]);

exactly<bigint>()(all.big);
exactly<boolean>()(all.on);
exactly<URL>()(all.url);
exactly<Date>()(all.day);
exactly<unknown>()(all.data);
exactly<string>()(all.pin);
exactly<string[]>()(all.rest);
exactly<boolean>()(all.force);
exactly<boolean>()(all.cache);
exactly<number>()(all.verbose);
exactly<"fast" | "safe" | undefined>()(all.mode);
exactly<10 | 100>()(all.speed);
exactly<("a" | "b")[]>()(all.modes);
exactly<"on" | "off" | undefined>()(all.colour);
exactly<string | undefined>()(all.home);
exactly<string | undefined>()(all.host);
exactly<string[]>()(all.zones);
exactly<1 | 2>()(all.level);
exactly<number>()(all.size);
exactly<"admin" | "guest">()(all.role);
exactly<{ id: number } | undefined>()(all.user);

// Settings that are declared apart have `boolean` for `true`.
const many = { multiple: true };
const loose = { optional: true };
command({
  args: { to: t.path(loose) },
  options: { tag: t.string(many), one: t.string({ multiple: false }) },
  run(values) {
    exactly<{ to: string | undefined; tag: string | string[] | undefined; one: string | undefined }>()(values);
  },
});
