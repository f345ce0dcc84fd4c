import { command, program } from "bosun";
import { formats } from "bosun/formats";
import { list, stream } from "./records.js";

await program({
  name: "hosts",
  plugins: [formats()],
  commands: { list: command({ run: list }), stream: command({ run: stream }) },
}).main();
