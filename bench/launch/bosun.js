const start = performance.now();
const { launch } = await import("bosun/launch");

await launch({ name: "hacker" }, async (project) => {
  const found = process.argv[2] === "load" ? (await project.load()).found : project.configPath && project.local;
  if (found) console.log(performance.now() - start);
});
