const start = performance.now();
const { program, t } = await import("bosun");

await program({
  name: "add",
  args: { network: t.string() },
  options: { gateway: t.string(), metric: t.int(), dry: t.flag({ short: "d" }), tag: t.string() },
  run() {
    const elapsed = performance.now() - start;
    console.log(elapsed);
  },
}).main();
