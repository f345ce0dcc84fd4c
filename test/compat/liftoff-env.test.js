import { chmodSync, chownSync, mkdirSync, realpathSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import Liftoff from "bosun/compat/liftoff";
import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { tempFolder } from "../helpers/files.js";
import { IS_WINDOWS, IS_WINE, testWith } from "../helpers/system.js";

const Real = createRequire(import.meta.url)("liftoff");
const home = process.cwd();

afterEach(() => {
  process.chdir(home);
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const oneOf = fc.constantFrom;
const FOLDERS = [".", "a", "a/b é", "a/b é/c", "other", "home"];
const folder = oneOf(...FOLDERS);

const value = oneOf(1, "x", null, [1, 2, 3], [9], [{ k: 1 }], { k: 1, deep: { a: 1 } }, { deep: { b: 2 } });
const settings = (bases) =>
  fc.record({
    one: maybe(value),
    two: maybe(value),
    preload: maybe(oneOf("p", ["p", "q"], [], [1], "")),
    hackerfile: fc.option(oneOf("./alt.js", "../alt.js", 5), { nil: undefined, freq: 2 }),
    extends: maybe(oneOf(...bases)),
  });
const BASES = ["./base", "./base.json", "../base", { path: ".", name: "base", findUp: true }];
const manifest = fc.record({
  name: oneOf("hacker", "other"),
  version: oneOf("1.0.0", "2.0.0"),
  main: maybe(oneOf("lib/main.js", "lib/main", "lib", ".", "gone.js")),
  exports: maybe(fc.constant("./lib/main.js")),
});
const INSTALLS = ["node_modules/hacker", "node_modules/@s/hacker", "global/hacker"];

/** A few files for one folder, as [path, data] pairs. */
const piece = fc.oneof(
  oneOf("hackerfile.js", "HackerFile.js", "hackerfile.json", "hackerfile.js/index.js", "hackerfile.x.js", "alt.js").map(
    (name) => [[name, {}]],
  ),
  fc.tuple(oneOf(".hacker.js", ".hacker.json", ".hackerrc", "conf/app.json"), settings(BASES)).map((file) => [file]),
  fc.tuple(oneOf("base.js", "base.json"), settings(["../base", "./base"])).map((file) => [file]),
  manifest.map((data) => [["package.json", data]]),
  fc
    .tuple(oneOf(...INSTALLS), manifest, fc.subarray(["index.js", "lib/main.js", "lib/index.js"]))
    .map(([at, data, files]) => [[`${at}/package.json`, data], ...files.map((file) => [`${at}/${file}`, {}])]),
);

const world = fc.record({
  pieces: fc.array(fc.tuple(folder, piece), { minLength: 8, maxLength: 24, size: "max" }),
  from: folder,
  linked: fc.boolean(),
  nodePath: maybe(folder),
  settings: fc.record({
    name: fc.constant("hacker"),
    moduleName: maybe(oneOf("hacker", "@s/hacker")),
    configName: fc.oneof({ weight: 4, arbitrary: fc.constant(undefined) }, oneOf("conf/app", "{alt,hackerfile}")),
    extensions: maybe(oneOf({ ".json": null, ".js": null }, { ".x.js": null, rc: null, ".js": null })),
    searchPaths: maybe(oneOf(["~"], ["../other"])),
    configFiles: fc.subarray([
      { name: ".hacker", path: ".", findUp: true },
      { name: ".hacker", path: "~", extensions: [".json", ".js"] },
      { name: "app", path: "conf", cwd: "~", extensions: ".json" },
      { name: ".hacker" },
      "conf/app.json",
    ]),
  }),
  options: fc.record({
    cwd: maybe(oneOf(".", "..", "../other")),
    configPath: fc.oneof({ weight: 3, arbitrary: fc.constant(undefined) }, oneOf("alt.js", "../hackerfile.js")),
    preload: maybe(oneOf("m", ["m", "p"])),
    completion: maybe(fc.constant("bash")),
  }),
});

function plant(root, { pieces, linked }) {
  for (const name of FOLDERS) mkdirSync(join(root, name), { recursive: true });
  for (const [at, files] of pieces) {
    for (const [name, data] of files) {
      const file = join(root, at, name);
      try {
        mkdirSync(dirname(file), { recursive: true });
        writeFileSync(file, `${name.endsWith(".json") ? "" : "module.exports = "}${JSON.stringify(data)}`);
      } catch (error) {
        // hackerfile.js was drawn both as a file and as a folder.
        if (!["EEXIST", "EISDIR"].includes(error.code)) throw error;
      }
    }
  }
  if (linked && !IS_WINE && !pieces.some(([at]) => at === "other"))
    symlinkSync("../a/node_modules", join(root, "other/node_modules"));
}

/** Each system has its own variable for it. The other one must make no difference. */
function setHome(path) {
  vi.stubEnv("HOME", IS_WINDOWS ? dirname(path) : path);
  vi.stubEnv("USERPROFILE", IS_WINDOWS ? path : dirname(path));
}

function outcome(Launcher, { settings, options }) {
  try {
    const env = new Launcher({ ...settings }).buildEnvironment(options);
    // Where letter case does not matter, the real one spells a file as it was asked for, and ours as it is on disk.
    if (IS_WINDOWS) env.configPath &&= realpathSync.native(env.configPath);
    return { env };
  } catch (error) {
    return { error: error.message };
  }
}

test("env equals the real Liftoff's over generated folder trees", () => {
  const top = tempFolder();
  const seen = { runs: 0, configPath: 0, modulePath: 0, config: 0, error: 0 };
  const compare = (drawn) => {
    const root = join(top, String(seen.runs++), "root");
    plant(root, drawn);
    process.chdir(join(root, drawn.from));
    setHome(join(root, "home"));
    vi.stubEnv("NODE_PATH", drawn.nodePath && join(root, drawn.nodePath, "global"));
    const [ours, real] = [outcome(Liftoff, drawn), outcome(Real, drawn)];
    // The real one also takes a file that two entries share for a circle, so compare those one at a time.
    if (real.error?.includes("circular") && drawn.settings.configFiles.length > 1) {
      for (const place of drawn.settings.configFiles) {
        const single = { ...drawn, settings: { ...drawn.settings, configFiles: [place] } };
        expect(outcome(Liftoff, single)).toStrictEqual(outcome(Real, single));
      }
    } else expect(ours).toStrictEqual(real);
    if (real.error) seen.error++;
    if (real.env?.configPath) seen.configPath++;
    if (real.env?.modulePath) seen.modulePath++;
    if (real.env?.config.some((one) => Object.keys(one).length)) seen.config++;
  };
  fc.assert(fc.property(world, compare), {
    seed: 6,
    numRuns: Number(process.env.BOSUN_RUNS ?? (IS_WINE ? 100 : 200)),
    endOnFailure: true,
  });
  // The trees must reach each part of env, or the comparison shows little.
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(10);
});

test.each([
  ["lists merge item by item", { "a.json": '{"extends":"./b","l":[9]}', "b.json": '{"l":[1,2]}' }, { l: [9, 2] }],
  [
    "only the last two files of a chain count",
    { "a.json": '{"extends":"./b","a":1}', "b.json": '{"extends":"./c","b":1}', "c.json": '{"c":1}' },
    { b: 1, c: 1 },
  ],
])("as in the real one, %s", (_, files, config) => {
  const given = { settings: { name: "hacker", configFiles: ["a"] }, options: { cwd: tempFolder(files) } };
  expect([Liftoff, Real].map((Launcher) => outcome(Launcher, given).env.config)).toEqual([[config], [config]]);
});

test("two files may extend one base, which may be a package of the project", () => {
  const cwd = tempFolder({
    "a.json": '{ "extends": "shared", "__proto__": { "bad": 1 } }',
    "b.json": '{ "extends": "shared" }',
    "node_modules/shared/index.js": "exports.n = 1",
  });
  const { config } = new Liftoff({ name: "hacker", configFiles: ["a", "b"] }).buildEnvironment({ cwd });
  expect([config, config[0].bad]).toEqual([[{ n: 1 }, { n: 1 }], undefined]);
});

test("a config that throws keeps its own error as the cause", () => {
  const cwd = tempFolder({ "a.js": 'throw new Error("mine")' });
  expect(() => new Liftoff({ name: "hacker", configFiles: ["a"] }).buildEnvironment({ cwd })).toThrow(
    expect.objectContaining({ cause: expect.objectContaining({ message: "mine" }) }),
  );
});

test("a glob matches a folder, as in the real one", () => {
  const cwd = tempFolder({ "Alt.js/index.js": "" });
  const given = { settings: { name: "hacker", configName: "{alt,other}" }, options: { cwd } };
  expect([Liftoff, Real].map((one) => outcome(one, given).env.configPath)).toEqual(Array(2).fill(join(cwd, "Alt.js")));
});

testWith("root, to give a file away", '[ "$(id -u)" = 0 ]')(
  "another user's files in an open folder are passed over",
  () => {
    const cwd = tempFolder({ "hackerfile.js": "", ".hacker.js": 'throw new Error("ran")' });
    chmodSync(cwd, 0o1777);
    for (const name of ["hackerfile.js", ".hacker.js"]) chownSync(join(cwd, name), 12345, 12345);
    const warning = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
    const env = new Liftoff({ name: "hacker", configFiles: [".hacker"] }).buildEnvironment({ cwd });
    expect([env.configPath, env.configFiles, warning.mock.calls.length]).toEqual([null, [null], 2]);
  },
);

test("object-shaped configFiles give paths by name and key", () => {
  const cwd = tempFolder({ ".hacker.js": "", "home/.hackerrc": "not = a script" });
  setHome(join(cwd, "home"));
  const places = { cwd: ".", home: { path: "~", extensions: { rc: null } }, none: { path: ".", name: "other" } };
  expect(Liftoff({ name: "hacker", configFiles: { ".hacker": places } }).buildEnvironment({ cwd }).configFiles).toEqual(
    {
      ".hacker": { cwd: join(cwd, ".hacker.js"), home: join(cwd, "home/.hackerrc"), none: null },
    },
  );
});

test.each([{ rc: ".hacker" }, {}, ".hacker", 1])("configFiles of %j, which has neither shape, finds none", (places) => {
  const given = {
    settings: { name: "hacker", configFiles: places },
    options: { cwd: tempFolder({ ".hacker.js": "" }) },
  };
  expect([Liftoff, Real].map((one) => outcome(one, given).env.configFiles)).toEqual([[], []]);
});

test.each([{}, { processTitle: "x" }, { processTitle: "x", configName: "x" }])(
  "%j is refused as by the real one",
  (given) => {
    expect(outcome(Liftoff, { settings: given })).toEqual({ error: outcome(Real, { settings: given }).error });
  },
);
