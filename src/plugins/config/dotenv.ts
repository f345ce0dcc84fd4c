import type { Config } from "../../core/tree/plugin.js";
import { isTrusted, statOf } from "../../project/launch/engine.js";
import type { Env } from "../../support/data/io.js";
import { readEnvFile, type Variable } from "./env-file.js";

interface Request {
  /** Absolute, the most important first. */
  readonly files: readonly string[];
  readonly folder: string;
  /** The real environment. */
  readonly env: Env;
  /** The variable that chooses the config file. It was read before any file was. */
  readonly reserved: string | undefined;
  readonly warn: (message: string) => void;
}

/** The environment with what the `.env` files add to it. */
export function withEnvFiles({
  files,
  folder,
  env,
  reserved,
  warn,
}: Request): Required<Pick<Config, "env" | "fileOf">> {
  const added = new Map<string, Variable>();
  for (const file of files) {
    // Python's virtual environments are folders of this name.
    if (!statOf(file)?.isFile()) continue;
    if (!isTrusted(file, folder, (event) => event.type === "untrusted" && warn(event.message))) continue;
    for (const [name, variable] of readEnvFile(file, warn)) {
      if (name === reserved) warn(`${file}: ${name} is ignored: only the real environment can name the config file`);
      else if (!added.has(name) && typeof env[name] !== "string") added.set(name, variable);
    }
  }
  const merged: Env = { ...env, ...Object.fromEntries([...added].map(([name, { value }]) => [name, value])) };
  // On Windows `process.env.PATH` finds `Path`, which a copy would not.
  const anyCase: ProxyHandler<Env> = { get: (copy, name: string) => copy[name] ?? env[name] };
  return {
    env: process.platform === "win32" ? new Proxy(merged, anyCase) : merged,
    fileOf(name) {
      // A variable that no parameter takes may be another tool's, with that tool's syntax.
      const { file, doubt } = added.get(name) ?? {};
      if (doubt) warn(doubt);
      return file;
    },
  };
}
