// Prints the milliseconds to define and run this many tasks, each of which needs up to two earlier ones.
import { parallel, tasks } from "bosun/tasks";

const names = Array.from({ length: Number(process.argv[2]) }, (_, index) => `task${index}`);
const start = performance.now();
const app = tasks();
names.forEach((name, index) => {
  app.task(name, index ? [names[index >> 1], names[Math.floor(index / 3)]] : [], async () => {});
});
const results = await app.build(parallel(...names));
const time = performance.now() - start;
if (results.length !== names.length) throw new Error(`${results.length} of ${names.length} tasks ran`);
console.log(time);
