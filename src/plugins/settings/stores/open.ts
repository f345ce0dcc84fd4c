import { join, resolve } from "node:path";
import type { Env } from "../../../support/data/io.js";
import { stateFolder } from "../../../support/store/folders.js";
import type { Host } from "../host.js";
import { fileStore } from "./file.js";
import type { Store } from "./store.js";

export async function openStore({ options: { store }, name }: Host, env: Env): Promise<Store> {
  if (store && !/^\s*[\w+]{2,}:\/\//.test(store)) return fileStore(resolve(store));
  if (name === undefined)
    throw new TypeError("settings(): list the plugin in a program before open(), or give it a name");
  if (store) return (await import("./redis.js")).redisStore(store, name);
  return fileStore(join(stateFolder(name, env), "settings.json"));
}
