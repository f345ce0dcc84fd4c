import { toJson } from "../../../support/text/json.js";
import type { Arrival } from "./arrival.js";
import { cookieFor } from "./cookies.js";
import { allowOnly, Refusal, readJson, sendJson } from "./http.js";
import type { Visitor, Visitors } from "./visitors.js";

const LARGEST_BODY = 8192;

/** `/login`, for the page: GET says who is logged in, POST logs in, and DELETE logs out. */
export async function answerLogin(arrival: Arrival, visitors: Visitors): Promise<void> {
  const { request, origin } = arrival;
  const { cookies } = visitors;
  allowOnly(request, "GET", "POST", "DELETE");
  if (request.method === "GET") return tell(arrival, await visitors.identify(request, origin));
  const earlier = cookies.find(request);
  if (request.method === "DELETE") {
    if (earlier) cookies.end(earlier, "you have logged out");
    return tell(arrival, undefined, cookieFor(request, "", 0));
  }

  const { user, password } = Object(await readJson(request, LARGEST_BODY));
  if (typeof user !== "string" || typeof password !== "string" || !user.trim())
    throw new Refusal(400, "bad-request", 'send { "user": "…", "password": "…" }');
  const identity = await visitors.byPassword(user.trim(), password, origin);
  // With a challenge, the browser would put its own dialog over the page.
  if (!identity) throw new Refusal(401, "not-logged-in", "wrong name or password");
  if (earlier) cookies.end(earlier, "this browser has logged in again");
  tell(arrival, { identity }, cookies.begin(request, identity));
}

function tell({ hub, response }: Arrival, visitor: Visitor | undefined, cookie?: string): void {
  const state = {
    program: hub.app.name,
    user: visitor?.identity.name,
    takesPasswords: hub.options.auth !== undefined,
    canLogOut: visitor !== undefined && Boolean(visitor.login ?? cookie),
  };
  // The host's middleware may have set cookies of its own.
  if (cookie) response.appendHeader("set-cookie", cookie);
  sendJson(response, 200, `${toJson(state)}\n`);
}
