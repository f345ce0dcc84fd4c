import { join } from "node:path";
import { command, group, plugin, program, t } from "bosun";
import { shell } from "bosun/shell";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { ROOT, tempFolder } from "../../helpers/files.js";
import { openScreen } from "../../helpers/screen.js";

const show = command({ run: ({ profile, verbose, colour }) => `${profile} ${verbose} ${colour}` });
const app = program({
  name: "acme",
  options: {
    profile: t.string({ short: "p", default: "default", env: "PROFILE" }),
    verbose: t.count({ short: "v" }),
    colour: t.flag({ default: true }),
  },
  commands: { show, db: group({ commands: { show } }) },
  plugins: [shell()],
});

test("the program's options, given to shell, hold for each line unless it has its own", async () => {
  const stdin = "show\nshow -p test\ndb\nshow\nend\nshow\n";
  const { stdout } = await invoke(app, ["-vvp", "a b", "shell", "--no-colour"], { stdin, env: { PROFILE: "env" } });
  expect(stdout).toBe("a b 2 false\ntest 2 false\na b 2 false\na b 2 false\n");
});

test("so do a plugin's options", async () => {
  const zones = plugin({ name: "zones", options: { zone: t.string() }, context: (_ctx, { zone }) => ({ zone }) });
  const commands = { where: command({ run: (_values, ctx) => ctx.zone }) };
  const zoned = program({ name: "acme", commands, plugins: [zones, shell()] });
  expect((await invoke(zoned, "--zone eu shell", { stdin: "where\nwhere --zone us" })).stdout).toBe("eu\nus\n");
});

test("they hold for a job", async () => {
  const { stdout } = await invoke(app, "-p prod shell", { stdin: "show &\njobs wait 1\n" });
  expect(stdout).toContain("prod 0 true\n");
});

test("at a prompt they hold too, a caret finds its word, and ? lists the extensions", async () => {
  const home = tempFolder({ "tracker-stats.js": "" });
  const words = [join(ROOT, "examples/tracker/dist/main.js"), "--profile", "prod", "shell"];
  const env = { HOME: home, XDG_STATE_HOME: home, PATH: `${home}:${process.env.PATH}` };
  const screen = openScreen(process.execPath, words, { cwd: home, env });
  await screen.until(/stats: \(extension\)\n.*tracker>$/s);
  screen.type("issue list\r");
  await screen.until(/the profile "prod" is not logged in\n.*\ntracker>$/);
  screen.type("issue view x\r");
  await screen.until(/tracker> issue view x\n {20}\^\n.*\ntracker>$/);
  screen.type("stat?");
  await screen.until(/tracker> stat\?\n +status: .*\n +stats: \(extension\)\ntracker> stat$/);
  screen.type("s?");
  await screen.until(/tracker> stats\?\n.*\ntracker> stats$/s);
  expect(screen.text()).not.toContain("unknown");
});
