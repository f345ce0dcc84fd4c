import { existsSync } from "node:fs";
import { chromium } from "playwright-core";

export const CHROMIUM = "/usr/bin/chromium";

/** Debian's Chromium, without a window. It can resolve no name, so it reaches only this machine. */
export function launchBrowser() {
  if (!existsSync(CHROMIUM)) throw new Error(`this needs Chromium at ${CHROMIUM}`);
  return chromium.launch({
    executablePath: CHROMIUM,
    args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
}

/** The terminal of a page of the web console. */
export function terminalOn(page) {
  const text = async () => {
    const rows = await page.locator(".xterm-rows > div").allTextContents();
    return rows
      .map((row) => row.replaceAll("\xa0", " ").trimEnd())
      .join("\n")
      .trimEnd();
  };
  /** Resolves to the screen, once that matches. */
  const until = async (pattern) => {
    const source = pattern.source ?? pattern.replace(/[^\w\s]/gu, (mark) => (mark < "\x7f" ? `\\${mark}` : mark));
    const matches = (wanted) => {
      const rows = [...document.querySelectorAll(".xterm-rows > div")];
      const shown = rows.map((row) => row.textContent.replaceAll("\xa0", " ").trimEnd());
      return new RegExp(wanted).test(shown.join("\n").trimEnd());
    };
    await page.waitForFunction(matches, source).catch(async () => {
      throw new Error(`the screen never showed ${pattern}:\n${await text()}`);
    });
    return text();
  };
  return {
    text,
    until,
    async run(line, pattern) {
      await page.keyboard.insertText(line);
      await page.keyboard.press("Enter");
      return until(pattern);
    },
  };
}

/** Fills in the form, by keyboard alone. */
export async function logInOn(page, user, password = user) {
  await page.locator("#name:focus").waitFor();
  await page.keyboard.insertText(user);
  await page.keyboard.press("Tab");
  await page.keyboard.insertText(password);
  await page.keyboard.press("Enter");
}
