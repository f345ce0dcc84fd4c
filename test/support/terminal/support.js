import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { openScreen } from "../../helpers/screen.js";

export const DESK = fileURLToPath(new URL("desk.js", import.meta.url));

export function openDesk(words, { home = tempFolder(), env, ...options } = {}) {
  return openScreen(process.execPath, [DESK, ...words], { ...options, cwd: home, env: { HOME: home, ...env } });
}

/** Runs words as a one-shot run, or types them in the shell or under `attach`. `shown` is the screen from there on. */
export async function runIn(place, words, options) {
  const screen = openDesk({ "a one-shot run": words, "the shell": [], attach: ["attach"] }[place], options);
  let top = 0;
  if (place !== "a one-shot run") {
    top = (await screen.until(/desk>$/)).split("\n").length;
    screen.type(`${words.map((word) => (word.includes(" ") ? `'${word}'` : word)).join(" ")}\r`);
  }
  const shown = () => screen.text().split("\n").slice(top).join("\n");
  const shows = (pattern) => screen.until(() => pattern.test(shown())).then(shown);
  return { ...screen, shown, shows };
}

/** Starts the program as a job of an interactive bash, whose prompt is `$`. `job` is its pid. */
export async function runInBash(words, { home = tempFolder() } = {}) {
  const env = { HOME: home, HISTFILE: "", PS1: "$ ", NODE: process.execPath, DESK };
  const screen = openScreen("bash", ["--norc", "--noprofile", "-i"], { cwd: home, env, columns: 120 });
  await screen.until(/\$$/);
  screen.type(`sh -c 'echo "job $$;"; exec "$NODE" "$DESK" ${words}'\r`);
  const job = Number(/job (\d+);/.exec(await screen.until(/job \d+;/))[1]);
  // A job has a process group of its own, so it would outlive bash.
  onTestFinished(() => {
    try {
      process.kill(job, "SIGKILL");
    } catch {}
  });
  return { ...screen, job };
}
