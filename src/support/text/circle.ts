import { isIterable, UNWRITTEN } from "./json.js";
import { fieldsOf } from "./pieces.js";
import { quote } from "./sanitise.js";

/** Says where the circle is, if a value could not be written as JSON because it holds one. */
export function describeCircle(error: unknown): string | undefined {
  const above = new Map<object, string>();
  const clear = new Set<object>();
  const search = (given: unknown, path: string): string | undefined => {
    const { toJSON } = Object(given);
    const value: unknown = typeof toJSON === "function" ? toJSON.call(given) : given;
    if (typeof value !== "object" || value === null || value instanceof Error) return undefined;
    const object = given as object;
    if (above.has(object)) return `${path} is ${above.get(object)} again, and JSON cannot hold a circle`;
    if (clear.has(object)) return undefined;
    above.set(object, path);
    for (const [key, part] of isIterable(value) && !(value instanceof Map) ? [...value].entries() : fieldsOf(value)) {
      const found = search(part, path + stepTo(key));
      if (found) return found;
    }
    above.delete(object);
    clear.add(object);
    return undefined;
  };
  try {
    return search(Object(error)[UNWRITTEN], "result");
  } catch {
    // The value is too deep, or a getter has thrown, which is then what the error itself says.
    return undefined;
  }
}

function stepTo(key: unknown): string {
  if (typeof key === "number") return `[${key}]`;
  return /^[a-z_$][\w$]*$/i.test(String(key)) ? `.${key}` : `[${quote(String(key))}]`;
}
