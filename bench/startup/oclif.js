const start = performance.now();
const done = () => {
  const elapsed = performance.now() - start;
  console.log(elapsed);
};
const { Args, Command, Flags } = await import("@oclif/core");

class Add extends Command {
  static args = { network: Args.string() };
  static flags = {
    gateway: Flags.string(),
    metric: Flags.integer(),
    dry: Flags.boolean({ char: "d" }),
    tag: Flags.string(),
  };

  async run() {
    await this.parse(Add);
    done();
  }
}
await Add.run(process.argv.slice(2), import.meta.url);
