export interface Issue {
  id: number;
  title: string;
  state: "open" | "closed";
  labels: string[];
  votes: number;
  author: { login: string };
  meta: Record<string, string>;
  body: string;
}

export type Draft = Pick<Issue, "title" | "labels"> & Partial<Pick<Issue, "meta" | "body">>;

export interface Login {
  url: string;
  token: string;
}

export class HttpError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** The tracker's client library. Like one from npm, it knows nothing of bosun and throws errors of its own. */
export function connect({ url, token }: Login, signal: AbortSignal) {
  async function request<T>(method: string, path: string, body?: object): Promise<T> {
    const headers = { authorization: `Bearer ${token}` };
    const response = await fetch(new URL(path, url), {
      method,
      headers,
      body: body ? JSON.stringify(body) : null,
      signal,
    });
    const reply = await response.json();
    if (!response.ok) throw new HttpError(response.status, (reply as { message: string }).message);
    return reply as T;
  }

  return {
    user: () => request<{ login: string }>("GET", "/user"),
    list: () => request<Issue[]>("GET", "/issues"),
    get: (id: number) => request<Issue>("GET", `/issues/${id}`),
    create: (draft: Draft) => request<Issue>("POST", "/issues", draft),
    update: (id: number, changes: Partial<Issue>) => request<Issue>("PATCH", `/issues/${id}`, changes),
  };
}
