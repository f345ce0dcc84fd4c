import { once } from "node:events";
import { text } from "node:stream/consumers";
import { CommandError, command, program, t } from "bosun";
import { formats } from "bosun/formats";

/** One replica's program. `note(event)` hears what its commands have done. */
export function shop(name, note, { commands, version = "1.2.0" } = {}) {
  const number = Number(/\d+$/.exec(name));
  const flush = command({
    summary: "Empty the cache",
    role: "operator",
    options: { failOn: t.string({ multiple: true }) },
    run({ failOn }) {
      note("flush");
      if (failOn.includes(name)) throw new CommandError("the disk is full", { code: "full", exitCode: 7 });
      return "Flushed";
    },
  });
  const hold = command({
    async run(_, ctx) {
      note("holding");
      await once(ctx.signal, "abort");
      note("interrupted");
    },
  });
  const count = command({
    args: { last: t.int({ default: Number.MAX_SAFE_INTEGER }) },
    options: { pad: t.int({ default: 0 }), records: t.flag() },
    async *run({ last, pad, records }) {
      for (let n = 1; n <= last; n++) {
        if (pad) note("item");
        yield records ? { n } : `n${n}${" ".repeat(pad)}`;
      }
    },
  });
  const freeze = command({
    args: { milliseconds: t.int() },
    async run({ milliseconds }, ctx) {
      ctx.print("freezing");
      // By then the line is on its way to Redis, whose answer has to wait.
      await new Promise(setImmediate);
      await new Promise(process.nextTick);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
      return "thawed";
    },
  });
  return program({
    name: "shop",
    version,
    plugins: [formats()],
    commands: {
      flush,
      hold,
      count,
      freeze,
      stats: command({ summary: "Sizes", run: () => ({ size: 100 - number, hits: number * 2 }) }),
      echo: command({
        args: { words: t.string({ multiple: true }) },
        options: { end: t.string({ default: "" }) },
        run: ({ words, end }) => words.join("|") + end,
      }),
      report: command({ run: (_, ctx) => ctx.print(`cache: ok\nqueue: ${number === 2 ? "stuck" : "ok"}`) }),
      measure: command({ run: async (_, ctx) => ({ length: (await text(ctx.stdin)).length }) }),
      wipe: command({ run: async (_, ctx) => ((await ctx.ask.confirm("Sure?")) ? "Wiped" : "Kept") }),
      unlock: command({ options: { key: t.string({ secret: true }) }, run: ({ key }) => `${key.length} characters` }),
      ...commands,
    },
  });
}
