// Windows has no cheap way to ask who a process is. But a process can hold a file so that no other can open it, and the
// system lets go of that however the process ends. So a file that is held proves that its maker is alive.

const fs = process.getBuiltinModule("node:fs");

// Flags of libuv's, which Node passes on and does not name.
const DELETE_ON_CLOSE = 0x40;
const SHARE_WITH_NO_ONE = 0x10000000;

/** Makes a file and holds it, until the process ends or the returned function is called. Only for Windows. */
export function holdFile(path: string): () => void {
  const { O_CREAT, O_RDWR } = fs.constants;
  let descriptor: number | undefined = fs.openSync(path, O_CREAT | O_RDWR | DELETE_ON_CLOSE | SHARE_WITH_NO_ONE);
  return () => {
    if (descriptor !== undefined) fs.closeSync(descriptor);
    descriptor = undefined;
  };
}

/** A power cut leaves the file behind, so it is not enough that there is one. */
export function isHeld(path: string): boolean {
  try {
    fs.closeSync(fs.openSync(path, "r"));
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EBUSY";
  }
}
