import type { Io, Question } from "../tree/context.js";

export function askerOn(_io: Io): (question: Question, signal: AbortSignal) => Promise<unknown> {
  return () => Promise.reject(new Error("this terminal cannot be asked on"));
}
