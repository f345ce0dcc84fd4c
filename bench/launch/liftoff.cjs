const start = performance.now();
const Liftoff = require(process.argv[3]);

const cli = new Liftoff({ name: "hacker" });
cli.prepare({}, (prepared) => {
  cli.execute(prepared, (env) => {
    const found = process.argv[2] === "load" ? require(env.configPath).found : env.configPath && env.modulePath;
    if (found) console.log(performance.now() - start);
  });
});
