export { completion } from "../plugins/completion/plugin.js";
