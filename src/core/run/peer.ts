import { importPackage } from "../../support/bundle/import-package.js";
import { isBundled, packed } from "../../support/bundle/packed.js";
import { CommandError } from "../tree/errors.js";

/** Loads an optional peer dependency. If it is not installed, the error says how to install it. */
export async function importPeer<T>(name: string, feature: string, load: () => Promise<T>): Promise<T> {
  try {
    return await importPackage(load);
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    if (!code?.endsWith("MODULE_NOT_FOUND") || ![`'${name}`, `"${name}`].some((quoted) => message.includes(quoted)))
      throw cause;
    const isInside = packed() || isBundled();
    const advice = isInside
      ? `Install it, then ${packed() ? "pack" : "bundle"} the program again`
      : `Install it with: npm install ${name}`;
    throw new CommandError(`${feature} needs the package ${name}. ${advice}`, { code: "missing-peer", cause });
  }
}
