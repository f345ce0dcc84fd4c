import { CommandError } from "../tree/errors.js";

/** Loads an optional peer dependency. If it is not installed, the error says how to install it. */
export async function importPeer<T>(name: string, feature: string, load: () => Promise<T>): Promise<T> {
  try {
    return await load();
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    if (!code?.endsWith("MODULE_NOT_FOUND") || !message.includes(`'${name}`)) throw cause;
    throw new CommandError(`${feature} needs the package ${name}. Install it with: npm install ${name}`, {
      code: "missing-peer",
      cause,
    });
  }
}
