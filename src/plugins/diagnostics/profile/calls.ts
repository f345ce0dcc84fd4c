import type { Runtime } from "node:inspector";
import { pause } from "../../../support/process/turns.js";
import { type Frame, locate } from "../frames.js";

/** A function on one path from the root of a profile. Its amounts are samples or bytes. */
export interface Call {
  readonly frame: Frame;
  self: number;
  /** With all that it calls. */
  total: number;
  /** By `keyOf` their frames. */
  readonly children: Map<string, Call>;
}

/** A function, over all the paths that it is on. */
export interface Share {
  readonly frame: Frame;
  self: number;
  total: number;
}

/** How to read the nodes of one kind of profile. */
interface Reader<N> {
  childrenOf(node: N): readonly N[];
  selfOf(node: N): number;
  frameOf(node: N): Frame;
}

/** Gives each of V8's frames as its author knows it. */
export async function locateAll(callFrames: readonly Runtime.CallFrame[]): Promise<(of: Runtime.CallFrame) => Frame> {
  const idOf = (at: Runtime.CallFrame): string =>
    `${at.scriptId} ${at.lineNumber} ${at.columnNumber} ${at.functionName}`;
  const distinct = [...new Map(callFrames.map((at) => [idOf(at), at])).values()];
  const located = await locate(
    distinct.map((at) => ({
      name: at.functionName,
      file: at.url,
      line: at.lineNumber + 1,
      column: at.columnNumber + 1,
    })),
  );
  const frames = new Map(distinct.map((at, index) => [idOf(at), located[index]]));
  return (at) => frames.get(idOf(at)) as Frame;
}

/** A profile as a tree, in which the calls of one function from one caller are joined. */
export async function callsOf<N>(root: N, { childrenOf, selfOf, frameOf }: Reader<N>): Promise<Call> {
  const add = async (node: N, call: Call): Promise<number> => {
    let total = selfOf(node);
    call.self += total;
    for (const child of childrenOf(node)) {
      const frame = frameOf(child);
      const below = call.children.get(keyOf(frame)) ?? emptyCall(frame);
      call.children.set(keyOf(frame), below);
      total += await add(child, below);
    }
    await pause();
    call.total += total;
    return total;
  };
  const top = emptyCall(frameOf(root));
  await add(root, top);
  return top;
}

/** The functions below a root. What one that is not `answerable` does itself is charged to its nearest caller that is. */
export function sharesOf(root: Call, isAnswerable: (frame: Frame) => boolean = () => true): Share[] {
  const shares = new Map<string, Share>();
  const onPath = new Set<Share>();
  const visit = (key: string, { frame, self, total, children }: Call, caller: Share | undefined): void => {
    const share = shares.get(key) ?? { frame, self: 0, total: 0 };
    shares.set(key, share);
    const answerable = isAnswerable(frame) ? share : caller;
    (answerable ?? share).self += self;
    // A function that calls itself counts once.
    const isOutermost = !onPath.has(share);
    if (isOutermost) share.total += total;
    onPath.add(share);
    for (const [childKey, child] of children) visit(childKey, child, answerable);
    if (isOutermost) onPath.delete(share);
  };
  for (const [key, call] of root.children) visit(key, call, undefined);
  return [...shares.values()];
}

function emptyCall(frame: Frame): Call {
  return { frame, self: 0, total: 0, children: new Map() };
}

function keyOf({ name, file, line, column }: Frame): string {
  return `${file}:${line}:${column} ${name}`;
}
