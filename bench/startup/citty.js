const start = performance.now();
const done = () => {
  const elapsed = performance.now() - start;
  console.log(elapsed);
};
const { defineCommand, runMain } = await import("citty");

const text = { type: "string" };
const args = {
  network: { type: "positional" },
  gateway: text,
  metric: text,
  dry: { type: "boolean", alias: "d" },
  tag: text,
};
await runMain(defineCommand({ meta: { name: "add" }, args, run: done }));
