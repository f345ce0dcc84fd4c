import { createServer, type IncomingMessage, type Server } from "node:http";
import { json } from "node:stream/consumers";
import type { Draft, Issue } from "./api.js";

const USERS = new Map([
  ["Bearer dev-token", "dev"],
  ["Bearer qa-token", "qa"],
]);

/** A stand-in for the real tracker. It knows nothing of bosun, and keeps its issues in memory. */
export function trackerServer(): Server {
  const issues: Issue[] = [];
  const add = ({ title, labels, meta = {}, body = "" }: Draft, login: string, votes = 0): Issue => {
    const issue: Issue = { id: issues.length + 1, title, state: "open", labels, votes, author: { login }, meta, body };
    issues.push(issue);
    return issue;
  };
  add({ title: "Crash on start when the cache is empty", labels: ["bug"] }, "qa", 9);
  add({ title: "Typo in the help", labels: ["docs"] }, "dev", 2).state = "closed";
  add({ title: "Search is slow", labels: ["bug", "speed"] }, "dev", 40);

  async function answer(request: IncomingMessage): Promise<[status: number, body: unknown]> {
    const login = USERS.get(request.headers.authorization ?? "");
    if (!login) return [401, { message: "bad token" }];
    const route = `${request.method} ${request.url}`;
    if (route === "GET /user") return [200, { login }];
    if (route === "POST /issues") return [201, add((await json(request)) as Draft, login)];
    if (route === "GET /issues") return [200, issues];
    const issue = issues.find(({ id }) => request.url === `/issues/${id}`);
    if (!issue) return [404, { message: "there is no such issue" }];
    if (request.method === "PATCH") Object.assign(issue, await json(request));
    return [200, issue];
  }

  return createServer(async (request, response) => {
    const [status, body] = await answer(request).catch(() => [400, { message: "the body is not JSON" }] as const);
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
  });
}
