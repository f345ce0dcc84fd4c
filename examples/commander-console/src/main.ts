#!/usr/bin/env node
import { fromCommander } from "bosun/compat/from-commander";
import { daemon } from "bosun/daemon";
import { shell } from "bosun/shell";
import { buildProgram } from "./program.js";

await fromCommander(buildProgram, { plugins: [shell(), daemon({ ssh: { port: 2222 } })] }).main();
