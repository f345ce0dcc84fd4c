// In raw mode Ctrl-C is only a key, and the terminal signals no one. Whoever ends the process must make up for that.

const MARK = Symbol.for("bosun.ctrlC");

/** Notes the keys that have just been read from a terminal in raw mode. */
export function noteKeys(keyboard: object, keys: Buffer | string): void {
  Reflect.set(keyboard, MARK, keys.includes("\x03"));
}

/** Whether Ctrl-C was among the last keys that were read. */
export function endedWithCtrlC(keyboard: object): boolean {
  return Reflect.get(keyboard, MARK) === true;
}
