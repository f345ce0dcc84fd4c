/** Past this much unread text, more is dropped and not queued. */
const LARGEST_BACKLOG = 1024 * 1024;

/** Writes to the process's stderr. If that is full, closed or unread, the text is lost and nothing else happens. */
export function writeStderr(text: string): void {
  if (process.stderr.writableLength <= LARGEST_BACKLOG) writeToHost("stderr", text);
}

/** Writes to one of the process's own streams. `done` is called in a later turn, even if the write failed. */
export function writeToHost(name: "stdout" | "stderr", data: string | Uint8Array, done?: () => void): void {
  const stream = process[name];
  const onWritten = (error?: unknown): void => {
    // The "error" event follows. A lasting listener would also hide the failures of the host's own writes.
    if (error && !stream.listeners("error").includes(ignore)) stream.once("error", ignore);
    if (done) setImmediate(done);
  };
  try {
    stream.write(data, onWritten);
  } catch {
    onWritten();
  }
}

function ignore(): void {}
