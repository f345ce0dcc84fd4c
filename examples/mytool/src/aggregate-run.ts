import type { Context } from "bosun";
import { toAddress } from "./addresses.js";
import { readBlocks, type Source } from "./aggregate-read.js";
import type { Route } from "./state.js";

/** A block is one number, so that a typed array can sort millions: its first address times this, plus its length. */
const LENGTHS = 64;
const STRIDE = 4096;

/** Streams, for each gateway, the fewest prefixes that cover exactly the addresses of its routes. */
export default async function* aggregate(values: Source & { brief: boolean }, ctx: Context): AsyncIterable<Route> {
  const byGateway = new Map<string | undefined, number[]>();
  let total = 0;
  await readBlocks(values, ctx, (address, length, gateway) => {
    const blocks = byGateway.get(gateway) ?? [];
    if (blocks.push(address * LENGTHS + length) === 1) byGateway.set(gateway, blocks);
    total++;
  });

  const progress = ctx.progress({ total, label: "Merging", unit: "routes" });
  let count = 0;
  for (const [gateway, blocks] of byGateway) {
    const merged = merge(blocks, (done) => {
      progress.advance(done);
      ctx.signal.throwIfAborted();
    });
    count += merged.length;
    if (values.brief) continue;
    for (const block of merged) yield { prefix: `${toAddress(startOf(block))}/${block % LENGTHS}`, gateway };
  }
  progress.stop();
  ctx.log(`${total} ${total === 1 ? "route" : "routes"} in ${count} ${count === 1 ? "prefix" : "prefixes"}`);
}

/** In order of address, a block is inside the last one kept, or completes it as its other half, or is kept. */
function merge(blocks: readonly number[], report: (done: number) => void): number[] {
  const kept: number[] = [];
  for (const [index, next] of Float64Array.from(blocks).sort().entries()) {
    if (index % STRIDE === 0) report(Math.min(STRIDE, blocks.length - index));
    let block = next;
    let last = kept.at(-1);
    if (last !== undefined && startOf(block) < startOf(last) + sizeOf(last)) continue;
    for (; last !== undefined && areHalves(last, block); last = kept.at(-1)) block = (kept.pop() as number) - 1;
    kept.push(block);
  }
  return kept;
}

function areHalves(low: number, high: number): boolean {
  const size = sizeOf(low);
  return sizeOf(high) === size && startOf(low) % (2 * size) === 0 && startOf(high) === startOf(low) + size;
}

function startOf(block: number): number {
  return Math.floor(block / LENGTHS);
}

function sizeOf(block: number): number {
  return 2 ** (32 - (block % LENGTHS));
}
