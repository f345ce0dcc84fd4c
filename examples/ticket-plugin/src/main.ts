import { command, program } from "bosun";
import { daemon } from "bosun/daemon";
import { shell } from "bosun/shell";
import { tickets } from "./tickets.js";

const status = command({ summary: "Show the status", run: () => "up" });
const restart = command({ summary: "Restart", role: "operator", run: () => "restarted" });

await program({ name: "shop", commands: { status, restart }, plugins: [shell(), daemon(), tickets()] }).main();
