import { group } from "bosun";
import { fetchFiles } from "./fetch.js";
import { add, init, reindex } from "./local.js";
import { push } from "./push.js";
import { reset } from "./reset.js";

export default group({ commands: { add, fetch: fetchFiles, init, push, reindex, reset } });
