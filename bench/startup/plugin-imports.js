export { program, t } from "bosun";
export { completion } from "bosun/completion";
export { daemon } from "bosun/daemon";
export { config } from "bosun/launch";
export { manual } from "bosun/manual";
export { mcp } from "bosun/mcp";
export { shell } from "bosun/shell";
export { workers } from "bosun/workers";
