const start = performance.now();
const done = () => {
  const elapsed = performance.now() - start;
  console.log(elapsed);
};
const { buildApplication, buildCommand, numberParser, run } = await import("@stricli/core");

const value = (parse) => ({ kind: "parsed", parse, brief: "", optional: true });
const parameters = {
  flags: {
    gateway: value(String),
    metric: value(numberParser),
    dry: { kind: "boolean", brief: "" },
    tag: value(String),
  },
  aliases: { d: "dry" },
  positional: { kind: "tuple", parameters: [{ brief: "", parse: String }] },
};
const add = buildCommand({ func: done, parameters, docs: { brief: "" } });
await run(buildApplication(add, { name: "add" }), process.argv.slice(2), { process });
