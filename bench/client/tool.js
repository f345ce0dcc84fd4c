// A program whose commands run in its daemon. Each says which process it ran in.
import { command, program } from "bosun";
import { daemon } from "bosun/daemon";

await program({
  name: "tool",
  plugins: [daemon({ forward: true })],
  commands: { pid: command({ run: () => String(process.pid) }) },
}).main();
