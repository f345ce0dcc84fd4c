/** Past this much unread text, more is dropped and not queued. */
const LARGEST_BACKLOG = 1024 * 1024;

/** Writes to the process's stderr. If that is full, closed or unread, the text is lost and nothing else happens. */
export function writeStderr(text: string | Uint8Array): void {
  try {
    const { stderr } = process;
    if (stderr.writableLength > LARGEST_BACKLOG) return;
    // The "error" event follows this callback. A lasting listener would also hide the failures of the host's own writes.
    stderr.write(text, (error) => {
      if (error && !stderr.listeners("error").includes(ignore)) stderr.once("error", ignore);
    });
  } catch {
    // There is nowhere left to tell of it.
  }
}

function ignore(): void {}
