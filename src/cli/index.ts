#!/usr/bin/env node
import { lazy, program } from "../run/define.js";
import { VERSION } from "./version.js";

await program({
  name: "bosun",
  version: VERSION,
  commands: {
    run: lazy({ summary: "Run tasks and generators", load: () => import("./run.js") }),
    new: lazy({ summary: "Start a new program", load: () => import("./new.js") }),
  },
}).main();
