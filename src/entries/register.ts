export { socket } from "../plugins/diagnostics/register/preload.js";
