import { ENDED, type FromPage, type FromServer, HEARTBEAT_MS, LARGEST_MESSAGE, WINDOW } from "../messages.js";
import type { Screen } from "./screen.js";

/** A link that is `silent` is still open, and may yet be `back`. The other three are its end. */
export type Change = "silent" | "back" | "ended" | "lost" | "refused";

/** A network that drops everything closes nothing, so only the lack of two heartbeats shows it. */
const SILENCE_MS = 2 * HEARTBEAT_MS + 5000;

/** How long a browser is given to start reading a file that is being saved. */
const SAVE_MS = 60_000;

/** Opens a session on a screen. The function that it returns closes that, and `onChange` is then not told. */
export function connect(screen: Screen, onChange: (change: Change) => void): () => void {
  const { terminal } = screen;
  const url = new URL(`terminal?columns=${terminal.cols}&rows=${terminal.rows}`, location.origin + location.pathname);
  const socket = new WebSocket(url.href.replace("http", "ws"));
  socket.binaryType = "arraybuffer";
  /** What is typed or resized before the socket opens. Undefined from then on. */
  let early: (string | Uint8Array<ArrayBuffer>)[] | undefined = [];
  let taken = 0;
  let file: Blob[] = [];
  let silence: number | undefined;
  let isSilent = false;

  const send = (data: string | Uint8Array<ArrayBuffer>): void => void (early ? early.push(data) : socket.send(data));
  const tell = (message: FromPage): void => send(JSON.stringify(message));
  const take = (length: number): void => {
    taken += length;
    if (taken < WINDOW / 4 || socket.readyState !== socket.OPEN) return;
    tell({ kind: "taken", length: taken });
    taken = 0;
  };
  const awaitNextMessage = (): void => {
    if (isSilent) onChange("back");
    isSilent = false;
    clearTimeout(silence);
    silence = window.setTimeout(() => {
      isSilent = true;
      onChange("silent");
    }, SILENCE_MS);
  };
  const listeners = [
    terminal.onResize(({ cols, rows }) => tell({ kind: "resize", columns: cols, rows })),
    terminal.onData((text) => {
      const bytes = new TextEncoder().encode(text);
      for (let at = 0; at < bytes.length; at += LARGEST_MESSAGE) send(bytes.subarray(at, at + LARGEST_MESSAGE));
    }),
  ];
  const stop = (): void => {
    for (const listener of listeners) listener.dispose();
    clearTimeout(silence);
    socket.onmessage = null;
    socket.onclose = null;
    socket.close();
  };

  socket.onopen = () => {
    for (const data of early ?? []) socket.send(data);
    early = undefined;
  };
  socket.onmessage = ({ data }: MessageEvent<ArrayBuffer | string>) => {
    awaitNextMessage();
    if (typeof data !== "string") return terminal.write(new Uint8Array(data), () => take(data.byteLength));
    const message: FromServer = JSON.parse(data);
    if (message.kind === "alive") return;
    if (message.kind === "file-data") file.push(new Blob([bytesOf(message.data)]));
    else {
      save(file, message.name);
      file = [];
    }
    take(data.length);
  };
  socket.onclose = ({ code }) => {
    stop();
    onChange(code === ENDED ? "ended" : early ? "refused" : "lost");
  };
  awaitNextMessage();
  screen.begin();
  return stop;
}

function bytesOf(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

/** The type keeps a browser from showing the file, where its scripts would run as the console's. */
function save(parts: Blob[], name: string): void {
  const href = URL.createObjectURL(new Blob(parts, { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), SAVE_MS);
}
