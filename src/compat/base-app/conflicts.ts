import { Transform } from "node:stream";
import type { Bag } from "../../project/tasks/dot-path.js";
import { currentScope, withScope } from "../../project/tasks/engine.js";
import type { Destination, VinylFile } from "../../project/tasks/file-types.js";

const marked = new WeakSet<VinylFile>();

/** The stage that the generate app puts before `dest`. It only marks each file, since `dest` may yet rename it. */
export function conflicts({ overwrite, force }: Bag): Transform {
  return new Transform({
    objectMode: true,
    transform(file: VinylFile, _encoding, next) {
      if (force !== true && (typeof overwrite === "function" ? overwrite(file) : overwrite) !== true) marked.add(file);
      next(null, file);
    },
  });
}

/** Makes a stage that writes, in which a marked file needs consent to replace one that differs. */
export function guardingMarked(folder: Destination, makeStage: (folder: Destination) => Transform): Transform {
  if (!folder) return makeStage(folder);
  const outer = currentScope();
  const scope = { ...outer };
  // A stage writes one file at a time, each straight after it has asked for the folder.
  const place = (file: VinylFile): string => {
    scope.guarded = outer.guarded || marked.has(file);
    return typeof folder === "function" ? folder(file) : folder;
  };
  return withScope(scope, () => makeStage(place));
}
