import { Database } from "arangojs";
import { HttpError, isArangoError, isNetworkError, ResponseTimeoutError } from "arangojs/errors";
import { CommandError, type Context } from "bosun";
import { parseRemote } from "./remote.js";

/** ArangoDB's `errorNum` values. */
export const CONFLICT = 1200;
export const NO_DOCUMENT = 1202;
export const NO_COLLECTION = 1203;
export const DUPLICATE_NAME = 1207;
export const DUPLICATE_KEY = 1210;
const NO_DATABASE = 1228;

/** A client for one command. Ctrl-C ends its requests, and its failures read as messages. */
export function connect(url: string, { login, signal, defer }: Context): Database {
  const { origin, database } = parseRemote(url);
  // The driver encodes the login with btoa, which takes bytes as Latin-1.
  const asBytes = (text: string): string => Buffer.from(text).toString("latin1");
  const client = new Database({
    url: origin,
    databaseName: database,
    auth: { username: asBytes(login.user), password: asBytes(login.password) },
    timeout: login.timeout,
    beforeRequest: () => signal.throwIfAborted(),
    afterResponse(_, response) {
      if (!response?.ok || response.headers.get("content-type")?.includes("json")) return;
      throw new CommandError(`${origin} does not answer as ArangoDB does`, { code: "bad-answer" });
    },
    onError(cause) {
      if (cause instanceof CommandError) return;
      if (signal.aborted || errorIs(cause, CONFLICT, NO_DOCUMENT, NO_COLLECTION, DUPLICATE_NAME, DUPLICATE_KEY)) return;
      const [code, message] = explain(cause, origin, database, login);
      throw new CommandError(message, { code, cause });
    },
  });
  const close = (): void => client.close();
  signal.addEventListener("abort", close);
  defer(() => signal.removeEventListener("abort", close));
  return client;
}

/** Runs AQL. The driver's own `query` forgets the client's timeout. */
export function query<T>(client: Database, aql: string, values: Record<string, unknown>, { login }: Context) {
  return client.query<T>(aql, values, { timeout: login.timeout });
}

export function errorIs(error: unknown, ...numbers: number[]): boolean {
  return isArangoError(error) && numbers.includes(error.errorNum);
}

/** For `catch`: gives undefined for these errors, and throws any other. */
export function allowing(...numbers: number[]): (error: unknown) => undefined {
  return (error) => {
    if (!errorIs(error, ...numbers)) throw error;
  };
}

function explain(error: Error, origin: string, database: string, login: Context["login"]): [string, string] {
  const status = isArangoError(error) || error instanceof HttpError ? error.code : undefined;
  if (status === 401) {
    return ["unauthorized", `${origin} refused the user "${login.user}". Check ARANGODEP_USER and ARANGODEP_PASSWORD`];
  }
  if (errorIs(error, NO_DATABASE)) return ["no-database", `${origin} has no database "${database}"`];
  if (status) return ["refused", `${origin} answered ${status}: ${error.message}`];
  if (error instanceof ResponseTimeoutError) {
    return ["timeout", `${origin} did not answer within ${login.timeout / 1000}s. Try again, or raise --timeout`];
  }
  const reason = isNetworkError(error) ? error.message.replace(/^Fetch failed: /, "") : error.message;
  return ["unreachable", `the connection to ${origin} failed: ${reason}`];
}
