#!/usr/bin/env node
import { program } from "../core/run/define.js";
import { lazy } from "../core/tree/lazy.js";

const { readFileSync } = process.getBuiltinModule("node:fs");
// This file is built into dist/.
const { version } = JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8"));

await program({
  name: "bosun",
  version,
  commands: {
    run: lazy({ summary: "Run tasks and generators", load: () => import("./run.js") }),
    new: lazy({ summary: "Start a new program", load: () => import("./new.js") }),
    ps: lazy({ summary: "List this user's consoles", load: () => import("./ps.js") }),
    attach: lazy({ summary: "Open a session on a service's console", load: () => import("./attach/command.js") }),
    pack: lazy({ summary: "Make a program one file, or one executable", load: () => import("./pack/command.js") }),
    docs: lazy({
      summary: "Write a program's man pages and reference",
      load: () => import("./docs/command.js"),
    }),
  },
}).main();
