// A tool whose daemon is as users get it: with a users file, a hashed password and an audit log.
import { command, program, t } from "bosun";
import { daemon } from "bosun/daemon";

// It ends with the benchmark, however that ends.
process.on("disconnect", () => process.kill(process.pid));
const echo = command({ args: { word: t.string() }, run: ({ word }) => word });
await program({ name: "bench", commands: { echo }, plugins: [daemon()] }).main();
