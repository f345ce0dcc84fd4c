// The page: it shows the login form, the terminal, or a notice with a way back.

import { type Change, connect } from "./link.js";
import { Screen } from "./screen.js";

/** What `/login` answers. */
interface State {
  readonly program: string;
  readonly user?: string;
  readonly takesPasswords: boolean;
  readonly canLogOut: boolean;
}

const UNREACHABLE = "The service cannot be reached.";
const NOTICES: Readonly<Record<Exclude<Change, "back">, readonly [text: string, button: string]>> = {
  silent: ["The service has stopped answering.", "Reconnect"],
  ended: ["The session has ended.", "New session"],
  lost: ["The connection was lost.", "Reconnect"],
  refused: [
    "The terminal cannot connect. Do the service and any proxy pass WebSockets on to the console?",
    "Try again",
  ],
};

const byId = <T extends HTMLElement>(id: string): T => document.getElementById(id) as T;
let screen: Screen | undefined;
/** Closes the session, if one is open. */
let leave: (() => void) | undefined;
let lastUser: string | undefined;

byId("login").addEventListener("submit", logIn);
byId("log-out").addEventListener("click", () => ask("DELETE").then(show, showFailure));
byId("again").addEventListener("click", start);
// The button may get the focus in the middle of a line. If a space pressed it, the rest would run as a command.
byId("again").addEventListener("keyup", (event) => event.key === " " && event.preventDefault());
byId("reader").addEventListener("click", () =>
  byId("reader").setAttribute("aria-pressed", String(screen?.toggleReader())),
);
start();

function start(): void {
  ask("GET").then(show, showFailure);
}

async function logIn(event: Event): Promise<void> {
  event.preventDefault();
  const [name, password] = [byId<HTMLInputElement>("name"), byId<HTMLInputElement>("password")];
  const submit = byId<HTMLButtonElement>("submit");
  submit.disabled = true;
  byId("problem").textContent = "";
  try {
    await ask("POST", { user: name.value, password: password.value });
    const state = await ask("GET");
    if (!state.user)
      throw new Error("The login did not last. Are cookies blocked, or do requests go to several servers?");
    show(state);
  } catch (error) {
    byId("problem").textContent = (error as Error).message;
    password.focus();
  }
  password.value = "";
  submit.disabled = false;
}

/** Asks `/login`. It rejects with a sentence for the operator. */
async function ask(method: string, body?: object): Promise<State> {
  // The address of the page may hold a name and a password, which fetch refuses.
  const url = new URL("login", location.origin + location.pathname);
  const request = { method, headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(url, request).catch(() => undefined);
  const answer = await response?.json().catch(() => undefined);
  if (response?.ok && answer?.program) return answer;
  const message: string | undefined = answer?.error?.message;
  throw new Error(message ? `${message.charAt(0).toUpperCase()}${message.slice(1)}.` : UNREACHABLE);
}

function show({ program, user, takesPasswords, canLogOut }: State): void {
  leave?.();
  leave = undefined;
  // One user's output is not for the next.
  if (user !== lastUser) {
    screen?.dispose();
    screen = undefined;
  }
  lastUser = user;
  document.title = `${program} console`;
  byId("program").textContent = program;
  byId("user").textContent = user ?? "";
  byId("log-out").hidden = !canLogOut;
  byId("notice").hidden = true;
  byId("login").hidden = Boolean(user) || !takesPasswords;
  for (const id of ["screen", "keys", "reader"]) byId(id).hidden = !user;

  if (user) {
    screen ??= new Screen(byId("screen"));
    leave = connect(screen, showChange);
  } else if (takesPasswords) byId("name").focus();
  else showNotice("Sign in to the service first.", "Try again");
}

function showChange(change: Change): void {
  if (change !== "back") showNotice(...NOTICES[change]);
  else {
    byId("notice").hidden = true;
    screen?.terminal.focus();
  }
}

function showFailure(error: Error): void {
  showNotice(error.message, "Try again");
}

function showNotice(text: string, button: string): void {
  byId("notice").hidden = false;
  byId("notice-text").textContent = text;
  byId("again").textContent = button;
  byId("again").focus();
}
