import { type Context, command, t } from "bosun";
import { handler } from "bosun/workers";

declare function work(values: { size: number }, ctx: Context): Promise<{ total: number }>;
declare function list(values: { size: number }): AsyncIterable<{ name: string }>;

const module = "./work.js";
const args = { size: t.int() };

command({ args, run: handler<typeof work>({ module }), text: ({ total }) => total.toFixed() });
command({ args, run: handler<typeof list>({ module }), text: ({ name }) => name.trim() });
command({ args, run: handler({ module, executor: "thread" }) });

// @ts-expect-error The handler wants a number.
command({ args: { size: t.string() }, run: handler<typeof work>({ module }) });
// @ts-expect-error The result has no such key.
command({ args, run: handler<typeof work>({ module }), text: ({ sum }) => String(sum) });
