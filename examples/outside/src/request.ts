import { CommandError } from "bosun";
import { z } from "zod";

// From sysexits.h, so that a script can tell when to try again.
export const UNAVAILABLE = 69;
const TRY_LATER = 75;
const BAD_ANSWER = 76;

const Refusal = z.object({ reason: z.string() });

export interface Patience {
  readonly timeout: number;
  readonly signal: AbortSignal;
}

interface Query<T> {
  readonly service: string;
  readonly base: URL;
  readonly path: string;
  readonly search?: Readonly<Record<string, string | number>>;
  readonly answer: z.ZodType<T>;
}

/** Gets JSON of a known shape. Each way to fail has a code of its own, and a message that names the service. */
export async function request<T>(query: Query<T>, patience: Patience): Promise<T> {
  const url = new URL(query.base);
  url.pathname = url.pathname.replace(/\/?$/, query.path);
  for (const [key, value] of Object.entries(query.search ?? {})) url.searchParams.set(key, String(value));
  const service = `${query.service} (${url.host})`;

  const { status, body } = await download(url, service, patience);
  if (status >= 400) throw refusal(service, status, Refusal.safeParse(body).data?.reason);
  const { data, error } = query.answer.safeParse(body);
  if (!error) return data;
  const field = error.issues[0]?.path.join(".");
  throw new CommandError(`${service} gave an answer that cannot be read${field ? `, at "${field}"` : ""}`, {
    code: "bad-answer",
    exitCode: BAD_ANSWER,
    cause: error,
  });
}

async function download(url: URL, service: string, { timeout, signal }: Patience) {
  const deadline = AbortSignal.timeout(Math.ceil(timeout));
  try {
    const response = await fetch(url, { signal: AbortSignal.any([signal, deadline]) });
    return { status: response.status, body: jsonOrNothing(await response.text()) };
  } catch (cause) {
    signal.throwIfAborted();
    if (deadline.aborted) {
      const message = `${service} did not answer within ${timeout / 1000}s. Try again, or raise --timeout`;
      throw new CommandError(message, { code: "timeout", exitCode: TRY_LATER, cause });
    }
    const reason = ((cause as Error).cause ?? cause) as NodeJS.ErrnoException;
    const message = `cannot reach ${service}: ${reason.code ?? reason.message}. Check your network connection`;
    throw new CommandError(message, { code: "unreachable", exitCode: UNAVAILABLE, cause });
  }
}

/** A proxy or a captive portal answers in HTML. */
function jsonOrNothing(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function refusal(service: string, status: number, reason = `HTTP ${status}`): CommandError {
  if (status === 429) {
    const message = `too many requests to ${service}, so try again later: ${reason}`;
    return new CommandError(message, { code: "rate-limit", exitCode: TRY_LATER });
  }
  return status >= 500
    ? new CommandError(`${service} is out of service: ${reason}`, { code: "unavailable", exitCode: UNAVAILABLE })
    : new CommandError(`${service} refused the request: ${reason}`, { code: "refused" });
}
