// Starts as many members as its parent asks for, and ends with the parent.
import { startMember } from "./member.js";

let members = 0;
// Each member listens for the end of the process.
process.setMaxListeners(0);
process.on("disconnect", () => process.exit());
process.on("message", async ({ redis, count }) => {
  while (members < count) await startMember(redis, `m${process.pid}-${++members}`);
  process.send("ready");
});
