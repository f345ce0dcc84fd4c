import { type Column, type Columns, columnsByField } from "../../../support/text/columns.js";

/** The columns of a merged table, made from those that the command has on this member. */
export function mergedColumns(own: Columns | undefined): Columns | undefined {
  const columns = [...columnsByField(own)].map(([field, column]) => [
    field === "member" ? "ownMember" : field,
    tolerant(column),
  ]);
  return columns.length ? { member: true, ...Object.fromEntries(columns) } : undefined;
}

/**
 * The records have travelled as JSON, perhaps from another release, so a callback may not get the types that it was
 * written for. The command has run by then, and its result must still be shown.
 */
function tolerant(column: Column): Column {
  const { text, colour } = column;
  return {
    ...column,
    ...(text && { text: orElse(text, (value) => value as string) }),
    ...(typeof colour === "function" && { colour: orElse(colour, () => undefined) }),
  };
}

function orElse<A extends unknown[], R>(call: (...args: A) => R, fallback: (...args: A) => R): (...args: A) => R {
  return (...args) => {
    try {
      return call(...args);
    } catch {
      return fallback(...args);
    }
  };
}
