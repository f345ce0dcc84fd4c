import type { ReadStream } from "node:tty";
import type { Io } from "../data/io.js";
import { afterPoll } from "../process/poll.js";

/** The screen that goes with a keyboard. */
interface Screen {
  send(codes: string): void;
  /** Draws again what something else has written over. */
  refresh(): void;
}

/** Makes this process's keys arrive one by one. That outlasts a stop, and is undone when the process ends. */
export class RawMode {
  private readonly keyboard: Io["stdin"] & Partial<ReadStream>;
  private readonly wasRaw: boolean;
  private isWanted = false;
  /** False while it is wanted, too, if the process has been stopped. */
  private isTaken = false;

  constructor(
    private readonly io: Pick<Io, "stdin" | "env" | "signal">,
    private readonly screen: Screen,
  ) {
    this.keyboard = io.stdin as typeof this.keyboard;
    this.wasRaw = this.keyboard.isRaw === true;
  }

  enter(): void {
    if (this.isWanted) return;
    this.isWanted = true;
    process.on("exit", this.leave);
    this.take();
  }

  readonly leave = (): void => {
    if (!this.isWanted) return;
    this.isWanted = false;
    process.off("exit", this.leave);
    this.release();
  };

  /** Does what Ctrl-Z does outside raw mode: it stops the whole job, with any script that started this process. */
  suspend(): void {
    // A keyboard that was given to `app.run` is someone else's, and must not stop this process's group.
    const isOwn = (this.keyboard as { fd?: number }).fd === 0;
    if (isOwn && this.keyboard.setRawMode && process.platform !== "win32") this.stop(0);
    else this.screen.refresh();
  }

  private readonly onStop = (): void => this.stop(process.pid);

  private stop(target: number): void {
    this.release();
    process.kill(target, "SIGTSTP");
    this.onContinue();
  }

  private readonly onContinue = (): void => {
    this.stopListening();
    // `kill %1` also continues a job, but in the background, where setting a mode would only stop it again.
    void afterPoll().then(() => {
      if (!this.isWanted || this.io.signal.aborted) return;
      // After SIGSTOP the system's shell has reset the terminal, and Node would skip a mode that it thinks is set.
      this.setRaw(false);
      this.take();
      this.screen.refresh();
    });
  };

  private take(): void {
    this.isTaken = true;
    this.setRaw(true);
    this.markPastes("h");
    this.stopListening();
    process.on("SIGTSTP", this.onStop).on("SIGCONT", this.onContinue);
  }

  private release(): void {
    if (!this.isTaken) return;
    this.isTaken = false;
    this.stopListening();
    this.markPastes("l");
    this.setRaw(this.wasRaw);
  }

  private stopListening(): void {
    process.off("SIGTSTP", this.onStop).off("SIGCONT", this.onContinue);
  }

  private markPastes(state: "h" | "l"): void {
    if (this.io.env.TERM !== "dumb") this.screen.send(`\x1b[?2004${state}`);
  }

  private setRaw(isRaw: boolean): void {
    // A terminal that has gone reports this as an "error" event, and has no modes to set.
    const ignore = (): void => {};
    this.keyboard.on("error", ignore);
    if (this.keyboard.readable) this.keyboard.setRawMode?.(isRaw);
    this.keyboard.off("error", ignore);
  }
}
