import { isMainThread } from "node:worker_threads";
import { CommandError, type Context } from "bosun";
import { sum } from "./sum.js";

export default function work({ terms }: { terms: number[] }, ctx: Context): string {
  if (terms.includes(13)) throw new CommandError("unlucky", { exitCode: 13 });
  const place = ctx.path[0] === "inline" ? "inline" : isMainThread ? "in a process" : "on a thread";
  return `${sum(terms)} ${place}`;
}
