import { isInput } from "../../support/store/path-type.js";
import type { ValueType } from "./param.js";

/** The type of `t.map`. Each word gives a record of one entry, and a `Resolution` joins them. */
export function mapType(item: ValueType): ValueType {
  if (item.absent !== undefined || item.item || isInput(item))
    throw new TypeError(`t.map() cannot hold values of the type ${item.name}`);
  const refuse = (cause: unknown): never => {
    const reason = cause instanceof Error ? cause.message : cause;
    if (cause instanceof RangeError) throw new RangeError(`must have a value that ${reason}`.replace("must be", "is"));
    throw new RangeError(`must have a value that is ${item.expected}${reason && ` (${reason})`}`);
  };
  const parse = (word: string): unknown => {
    const equals = word.indexOf("=");
    if (equals < 1) throw new Error("");
    const entry = (value: unknown): object => ({ [word.slice(0, equals)]: value });
    try {
      const value = item.parse(word.slice(equals + 1));
      return value instanceof Promise ? value.then(entry, refuse) : entry(value);
    } catch (cause) {
      return refuse(cause);
    }
  };
  return { name: "map", expected: "of the form key=value", parse, item };
}
