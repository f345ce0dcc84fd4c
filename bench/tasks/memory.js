// Prints the peak memory, in MB, of piping the files that match a glob from src to dest.
import { dest, src, tasks } from "bosun/tasks";

const [cwd, glob] = process.argv.slice(2);
await tasks({ cwd }).build(() => src(glob).pipe(dest("out")));
console.log(process.resourceUsage().maxRSS / 1024);
