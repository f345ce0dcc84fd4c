import { fileURLToPath } from "node:url";
import { invoke } from "bosun/testing";
import { tempFolder } from "../../helpers/files.js";
import { openScreen } from "../../helpers/screen.js";
import { lab } from "./lab.js";

export const LAB = fileURLToPath(new URL("lab-main.js", import.meta.url));
export const KEY = { up: "\x1b[A", down: "\x1b[B", right: "\x1b[C", left: "\x1b[D", interrupt: "\x03" };

const app = lab();

/** Runs lines as a script. */
export function script(stdin, ...words) {
  return invoke(app, ["shell", ...words], { stdin });
}

/**
 * The lab's shell in a real terminal, at its first prompt on a cleared screen.
 * `shows(keys, ending)` types, waits until the screen ends as given, and resolves to all of it.
 */
export async function openLab({ home = tempFolder(), env, ...options } = {}) {
  const screen = openScreen(process.execPath, [LAB], { ...options, env: { HOME: home, ...env } });
  await screen.until(/lab>$/);
  screen.type("\x0c");
  const visible = () => screen.text().split("\n").slice(top).join("\n");
  await screen.until(() => screen.emulator.buffer.active.cursorY === 0 && screen.text().endsWith("lab>"));
  const top = screen.emulator.buffer.active.baseY;
  const shows = async (keys, ending) => {
    screen.type(keys);
    await screen.until(() => (typeof ending === "string" ? visible().endsWith(ending) : ending.test(visible())));
    return visible();
  };
  return { ...screen, home, shows };
}
