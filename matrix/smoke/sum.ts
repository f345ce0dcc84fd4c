// An enum needs a compiler: a runtime that only strips types refuses it.
enum Start {
  Zero,
}

export function sum(terms: readonly number[]): number {
  return terms.reduce((total, term) => total + term, Start.Zero);
}
