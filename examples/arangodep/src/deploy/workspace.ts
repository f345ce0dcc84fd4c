import { existsSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { CommandError } from "bosun";
import { loadFile } from "bosun/launch";
import { z } from "zod";
import { collectionUrl } from "../remote.js";
import { replaceFile } from "./files.js";

const NAME = ".index";
const VERSION = 1;
const MAX_FILES = 10_000;

const Entry = z.object({
  /** The revision and the content's hash when the file was last the same on both sides. */
  _rev: z.string().optional(),
  hash: z.string().optional(),
  /** The hash of content that a push set out to send, and heard no answer about. */
  sent: z.string().optional(),
  /** The next push removes the file from the server. */
  removed: z.boolean().optional(),
});
const Index = z.object({
  remote: z.string(),
  paths: z.record(z.string(), z.object({ added: z.string() })),
  files: z.record(z.string(), Entry),
  created: z.string(),
});

export type Entry = z.infer<typeof Entry>;

/** An application's folder, and what its .index says. Paths are relative to `root`, with "/" between their parts. */
export interface Workspace {
  readonly root: string;
  readonly remote: string;
  readonly created: string;
  /** The folders that were added, which `reindex` searches again. */
  readonly paths: Map<string, { added: string }>;
  readonly files: Map<string, Entry>;
}

export function newWorkspace(root: string, remote: string): Workspace {
  return { root, remote, created: new Date().toISOString(), paths: new Map(), files: new Map() };
}

export function isWorkspace(folder: string): boolean {
  return existsSync(join(folder, NAME));
}

/** This folder or the nearest one above it that has an index. */
export function findRoot(folder: string): string | undefined {
  if (isWorkspace(folder)) return folder;
  return dirname(folder) === folder ? undefined : findRoot(dirname(folder));
}

export async function openWorkspace(folder: string): Promise<Workspace> {
  const root = findRoot(folder);
  if (!root) {
    const message = `there is no ${NAME} in ${folder} or above it. Start with "app init remote <url>"`;
    throw new CommandError(message, { code: "no-index" });
  }
  const file = join(root, NAME);
  const refuse = (problem: string): never => {
    throw new CommandError(`${file}: ${problem}`, { code: "bad-index" });
  };
  const stored = await loadFile(file);
  const version = (stored as { version?: unknown } | null)?.version ?? VERSION;
  if (version !== VERSION) refuse(`this release reads version ${VERSION}, not ${JSON.stringify(version)}`);
  const { data, error } = Index.safeParse(stored);
  if (error) return refuse(`"${error.issues[0]?.path.join(".") || "remote"}" is missing or wrong`);
  let remote = "";
  try {
    remote = collectionUrl.parse(data.remote);
  } catch (cause) {
    refuse(`"remote" is wrong (${(cause as Error).message})`);
  }
  const { created, paths, files } = data;
  return { root, remote, created, paths: new Map(Object.entries(paths)), files: new Map(Object.entries(files)) };
}

export async function saveWorkspace({ root, remote, created, paths, files }: Workspace): Promise<void> {
  const index = {
    version: VERSION,
    remote,
    paths: Object.fromEntries(paths),
    files: Object.fromEntries(files),
    created,
  };
  await replaceFile(join(root, NAME), `${JSON.stringify(index, null, 2)}\n`);
}

export function checkFileCount(count: number): void {
  if (count > MAX_FILES) throw new CommandError("an application can have at most 10,000 files", { code: "too-many" });
}

/** A typed path as the index spells it. The root itself is ".". */
export function indexPath({ root }: Workspace, cwd: string, typed: string): string {
  return relative(root, resolve(cwd, typed)).replaceAll(sep, "/") || ".";
}
