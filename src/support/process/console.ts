import { Console } from "node:console";

type Methods = Record<string, (...args: unknown[]) => void>;

/** Sends each call of the global console to the console that `pick` gives then, if it gives one. */
export function redirectConsole(pick: () => Console | undefined): void {
  const methods = console as unknown as Methods;
  for (const name of Object.keys(Console.prototype)) {
    const original = methods[name];
    if (typeof original !== "function") continue;
    methods[name] = (...args) => {
      const other = pick() as Methods | undefined;
      return other ? other[name]?.(...args) : original.apply(console, args);
    };
  }
}
