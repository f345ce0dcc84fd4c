// The collections, documents and cursors of ArangoDB 3.12's HTTP API, as its documentation describes them.
import { serveHttp } from "./http.js";

const KEY = /^[\w\-:.@()+,=;$!*'%]{1,254}$/;
// Of AQL it knows this one form, with the filters below.
const QUERY = /^FOR doc IN @@collection (?:FILTER doc\.(\w+) (==|IN) @(\w+) )?RETURN (?:doc|KEEP\(doc, (.+)\))$/;
const ERRORS = {
  11: [401, "not authorized to execute this request"],
  404: [404, "unknown path"],
  1200: [412, "conflict, _rev values do not match"],
  1202: [404, "document not found"],
  1203: [404, "collection or view not found"],
  1207: [409, "duplicate name"],
  1208: [400, "illegal name"],
  1210: [409, "unique constraint violated"],
  1221: [400, "illegal document key"],
  1228: [404, "database not found"],
  1501: [400, "syntax error"],
  1552: [400, "bind parameter was not declared in the query"],
  1600: [404, "cursor not found"],
  1620: [400, "Schema validation failed"],
};

/**
 * `collections` maps a name to its documents by key. `put` writes one as another client would. `rejects(document)`,
 * when a test sets it, fails that write as a schema would.
 */
export async function serveArango({ database = "_system", login = "root:" } = {}) {
  const collections = new Map();
  const cursors = new Map();
  let clock = 1000;
  let lastCursor = 0;

  function put(name, body) {
    if (!collections.has(name)) collections.set(name, new Map());
    const _key = body._key ?? String(++clock);
    const meta = { _id: `${name}/${_key}`, _key, _rev: `_r${++clock}` };
    collections.get(name).set(_key, { ...meta, ...body, ...meta });
    return meta;
  }

  function collectionApi({ method, body }, name) {
    if (method === "POST") {
      if (!(body.isSystem ? /^[a-z_][\w-]*$/i : /^[a-z][\w-]*$/i).test(body.name)) return failure(1208);
      if (collections.has(body.name)) return failure(1207);
      collections.set(body.name, new Map());
    } else if (!collections.has(name)) return failure(1203);
    if (method === "DELETE") collections.delete(name);
    return [200, { error: false, code: 200, name: name ?? body.name }];
  }

  /** One operation on one document: its result, or the number of its error. */
  function operate(action, name, key, body, rev) {
    const documents = collections.get(name);
    const old = documents.get(key);
    if (action === "POST") {
      if (key !== undefined && !KEY.test(key)) return 1221;
      if (old) return 1210;
    } else if (!old) return 1202;
    else if (rev && rev !== old._rev) return 1200;
    if (action === "GET") return old;
    if (server.rejects?.(action === "DELETE" ? old : body)) return 1620;
    if (action !== "DELETE") return put(name, { ...body, _key: key });
    documents.delete(key);
    return { _id: old._id, _key: key, _rev: old._rev };
  }

  function documentApi({ method, query, headers, body }, name, key) {
    if (!collections.has(name)) return failure(1203);
    const action = query.onlyget === "true" ? "GET" : method;
    const status = action === "GET" ? 200 : 202;
    if (!Array.isArray(body)) {
      const result = operate(action, name, key ?? body._key, body, headers["if-match"]?.replaceAll('"', ""));
      return typeof result === "number" ? failure(result) : [status, result];
    }
    const counts = {};
    const results = body.map((item) => {
      const rev = query.ignoreRevs === "false" ? item._rev : undefined;
      const errorNum = operate(action, name, typeof item === "string" ? item : item._key, item, rev);
      if (typeof errorNum !== "number") return errorNum;
      counts[errorNum] = (counts[errorNum] ?? 0) + 1;
      return { error: true, errorNum, errorMessage: ERRORS[errorNum][1] };
    });
    const codes = Object.entries(counts).map((pair) => pair.join(":"));
    return [status, results, codes.length ? { "x-arango-error-codes": codes.join() } : {}];
  }

  function cursorApi({ body }, id) {
    if (id) return cursors.has(id) ? [200, page(id)] : failure(1600);
    const [isKnown, field, operator, variable, kept] = QUERY.exec(body.query) ?? [];
    if (!isKnown) return failure(1501);
    const { "@collection": name, ...variables } = body.bindVars;
    if (Object.keys(variables).some((one) => one !== variable)) return failure(1552);
    if (!collections.has(name)) return failure(1203);
    const wanted = new Set(operator === "IN" ? variables[variable] : [variables[variable]]);
    const keep = (document) => Object.fromEntries(JSON.parse(`[${kept}]`).map((key) => [key, document[key]]));
    const rest = [...collections.get(name).values()]
      .filter((document) => !field || wanted.has(document[field]))
      .map((document) => (kept ? keep(document) : document));
    cursors.set(String(++lastCursor), { rest, size: body.batchSize ?? 1000 });
    return [201, page(String(lastCursor))];
  }

  function page(id) {
    const { rest, size } = cursors.get(id);
    const result = rest.splice(0, size);
    if (!rest.length) cursors.delete(id);
    return { error: false, result, hasMore: rest.length > 0, id: rest.length ? id : undefined };
  }

  const apis = { collection: collectionApi, document: documentApi, cursor: cursorApi };
  const server = await serveHttp((request) => {
    if (request.headers.authorization !== `Basic ${Buffer.from(login).toString("base64")}`) return failure(11);
    const [, , named, , api, ...rest] = request.path.split("/");
    if (named !== database) return failure(1228);
    return apis[api]?.(request, ...rest) ?? failure(404);
  });
  const documents = (name) => [...(collections.get(name)?.values() ?? [])];
  return Object.assign(server, { collections, documents, put });
}

function failure(errorNum) {
  const [code, errorMessage] = ERRORS[errorNum];
  return [code, { error: true, code, errorNum, errorMessage }];
}
