import { join, resolve } from "node:path";
import type { Env } from "../../../support/data/io.js";
import { stateFolder } from "../../../support/store/folders.js";
import type { PluginState } from "../plugin-state.js";
import type { Backend } from "./backend.js";
import { fileBackend } from "./file.js";

export async function openBackend({ options: { store }, name }: PluginState, env: Env): Promise<Backend> {
  if (store && !/^\s*[\w+]{2,}:\/\//.test(store)) return fileBackend(resolve(store));
  if (name === undefined)
    throw new TypeError("settings(): list the plugin in a program before open(), or give it a name");
  if (store) return (await import("./redis.js")).redisBackend(store, name);
  return fileBackend(join(stateFolder(name, env), "settings.json"));
}
