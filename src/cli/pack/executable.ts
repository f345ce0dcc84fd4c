import { execFile } from "node:child_process";
import { chmod, copyFile, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { importPeer } from "../../core/run/peer.js";
import { CommandError } from "../../core/tree/errors.js";

/** What postject looks for in Node, and changes to say that a program is inside. */
const FUSE = "NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2";

/** Writes `file`: this Node, with a script inside it. `folder` is an empty one to work in. */
export type MakeExecutable = (script: string, file: string, folder: string) => Promise<void>;

/** Fails at once if no executable can be made here. */
export async function prepareExecutable(): Promise<MakeExecutable> {
  if (!(await readFile(process.execPath)).includes(FUSE)) {
    const problem = `${process.execPath} cannot become a single executable. Run bosun pack with a Node from nodejs.org`;
    throw new CommandError(problem, { code: "no-executable" });
  }
  const [major = 0, minor = 0] = process.versions.node.split(".").map(Number);
  const isBuiltIn = major > 25 || (major === 25 && minor >= 5);
  const postject = isBuiltIn
    ? undefined
    : await importPeer("postject", "before Node 25.5, --exe", () => import("postject"));

  return async (script, file, folder) => {
    // The script has its own code cache. With `useCodeCache`, Node warns whenever a flag makes it refuse that one.
    const settings = { main: "main.cjs", output: postject ? "blob" : file, disableExperimentalSEAWarning: true };
    await writeFile(join(folder, "main.cjs"), script);
    await writeFile(join(folder, "sea.json"), JSON.stringify(settings));
    await run(process.execPath, [postject ? "--experimental-sea-config" : "--build-sea", "sea.json"], folder);
    if (postject) {
      await copyFile(process.execPath, file);
      await chmod(file, 0o755);
      if (process.platform === "darwin") await run("codesign", ["--remove-signature", file], folder);
      const blob = await readFile(join(folder, "blob"));
      await postject.inject(file, "NODE_SEA_BLOB", blob, { sentinelFuse: FUSE, machoSegmentName: "NODE_SEA" });
    }
    // macOS runs nothing that is unsigned.
    if (process.platform === "darwin") await run("codesign", ["--force", "--sign", "-", file], folder);
  };
}

async function run(program: string, words: readonly string[], cwd: string): Promise<void> {
  await promisify(execFile)(program, words, { cwd }).catch((cause: Error) => {
    throw new CommandError(`cannot make the executable: ${cause.message.trim()}`, { code: "pack-failed", cause });
  });
}
