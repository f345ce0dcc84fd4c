import { t } from "bosun";

const PATH = /^(?:\/_db\/([^/]+))?(?:\/([^/]+))?\/?$/;

export interface Remote {
  readonly origin: string;
  readonly database: string;
  readonly collection: string | undefined;
  /** The whole address, always spelled the same way. */
  readonly url: string;
}

/** The option that names a server. */
export const server = t.custom(
  { name: "url", parse: toServerUrl },
  { default: "http://127.0.0.1:8529", env: "ARANGODEP_REMOTE", help: "ArangoDB server" },
);

/** The type of an address that ends in a collection. */
export const collectionUrl = {
  name: "url",
  parse(word: string): string {
    const { collection = "", url } = parseRemote(word);
    if (!collection) throw new Error("it must end in a collection, as in http://127.0.0.1:8529/my_app");
    if (!/^[a-z][\w-]{0,255}$/i.test(collection)) {
      throw new Error("a collection's name is a letter, then letters, digits, _ and -");
    }
    return url;
  },
};

/** Reads `http://host:port[/_db/database][/collection]`. */
export function parseRemote(word: string): Remote {
  if (!/^https?:\/\//i.test(word)) throw new Error("it must start with http:// or https://");
  const { origin, pathname, username, password, search, hash } = new URL(word);
  // The address is stored in .index and printed.
  if (username || password) throw new Error("give the login in ARANGODEP_USER and ARANGODEP_PASSWORD");
  const match = PATH.exec(pathname);
  if (!match || search || hash) throw new Error("only /_db/<database> and /<collection> can follow the port");
  const [, database = "_system", collection] = match;
  return { origin, database: decodeURIComponent(database), collection, url: origin + pathname.replace(/\/$/, "") };
}

function toServerUrl(word: string): string {
  const { collection, url } = parseRemote(word);
  if (collection) throw new Error("only /_db/<database> can follow the port");
  return url;
}
