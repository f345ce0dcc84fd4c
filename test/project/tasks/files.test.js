import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, readlinkSync, statSync } from "node:fs";
import { join } from "node:path";
import { PassThrough, Readable, Transform } from "node:stream";
import { pipeline } from "node:stream/promises";
import { copy, dest, src, symlink, tasks, write } from "bosun/tasks";
import gulp from "gulp";
import rename from "gulp-rename";
import replace from "gulp-replace";
import { expect, test } from "vitest";
import { contentsOf, makeLink, modeOf, slashed, tempFolder } from "../../helpers/files.js";
import { skipOnWindows, skipOnWine, testWith } from "../../helpers/system.js";

const JPEG = Buffer.from([
  0xff,
  0xd8,
  0xff,
  0xe0,
  0,
  0x10,
  0x4a,
  0x46,
  0x49,
  0x46,
  0,
  ...Array(256).keys(),
  0xff,
  0xd9,
]);
const boom = new Error("boom");

const fail = () => {
  throw boom;
};
const run = (cwd, task) => tasks({ cwd }).build(task);
const stage = (change) => new Transform({ objectMode: true, transform: (file, _, next) => next(change(file), file) });

async function matched(cwd, globs, options) {
  return (await src(globs, { cwd, ...options }).toArray()).map((file) => slashed(file.relative));
}

test.each([
  ["copy", () => copy("in/*", "out")],
  ["src and dest", () => src("in/*").pipe(dest("out"))],
  ["streamed contents", () => src("in/*", { buffer: false }).pipe(dest("out"))],
])("%s keeps bytes and modes", async (_, task) => {
  const files = {
    "a.jpg": JPEG,
    "bom.txt": Buffer.from("\ufeffhi\r\n"),
    empty: Buffer.alloc(0),
    large: Buffer.alloc(700_001, JPEG),
  };
  const cwd = tempFolder(Object.fromEntries(Object.entries(files).map(([name, bytes]) => [`in/${name}`, bytes])));
  chmodSync(join(cwd, "in/a.jpg"), 0o777);
  chmodSync(join(cwd, "in/large"), 0o400);
  await run(cwd, task);
  for (const [name, bytes] of Object.entries(files))
    expect(readFileSync(join(cwd, "out", name)).equals(bytes)).toBe(true);
  expect(["a.jpg", "large"].map((name) => modeOf(join(cwd, "out", name)))).toEqual([0o777, 0o400]);
  expect(readdirSync(join(cwd, "out"))).toHaveLength(4);
});

test.each([true, false])("real gulp plugins work, with buffer: %s", async (buffer) => {
  const cwd = tempFolder({ "in/a.txt": "hello NAME", "in/deep/b.txt": "NAME!" });
  await run(cwd, () =>
    src("in/**/*.txt", { buffer })
      .pipe(replace("NAME", "world"))
      .pipe(rename({ extname: ".md" }))
      .pipe(dest("out")),
  );
  expect(contentsOf(join(cwd, "out"))).toEqual({ "a.md": "hello world", "deep/b.md": "world!" });
});

test("gulp's own streams work with ours", async () => {
  const cwd = tempFolder({ "in/a.txt": "a" });
  await run(cwd, () => gulp.src("in/*", { cwd }).pipe(dest("one")));
  await run(cwd, () => src("in/*").pipe(gulp.dest("two", { cwd })));
  expect(contentsOf(cwd)).toEqual({ "in/a.txt": "a", "one/a.txt": "a", "two/a.txt": "a" });
});

test("dest passes files on, and a function picks the folder", async () => {
  const cwd = tempFolder({ "a.js": "a", "b.css": "b" });
  await run(cwd, () =>
    src("*", { buffer: false })
      .pipe(dest("all"))
      .pipe(dest((file) => file.extname.slice(1))),
  );
  expect(contentsOf(cwd)).toMatchObject({ "all/a.js": "a", "all/b.css": "b", "js/a.js": "a", "css/b.css": "b" });
});

test("a pipeline that ends in dest finishes outside a task too", async () => {
  const cwd = tempFolder(Object.fromEntries(Array.from({ length: 50 }, (_, index) => [`in/${index}`, "x"])));
  await pipeline(src("in/*", { cwd }), dest("out", { cwd }));
  expect(readdirSync(join(cwd, "out"))).toHaveLength(50);
});

test("files are read no faster than they are taken", async () => {
  const cwd = tempFolder(Object.fromEntries(Array.from({ length: 200 }, (_, index) => [`in/${index}`, "x"])));
  let mostAhead = 0;
  await run(cwd, () => {
    const source = src("in/*");
    const watch = stage(() => {
      mostAhead = Math.max(mostAhead, source.readableLength + watch.writableLength + watch.readableLength);
    });
    return source.pipe(watch).pipe(dest("out"));
  });
  expect(mostAhead).toBeLessThan(40);
});

test.each([
  [
    "the first plugin",
    () =>
      src("*")
        .pipe(stage(() => boom))
        .pipe(rename("b"))
        .pipe(dest("out")),
  ],
  [
    "the last plugin",
    () =>
      src("*")
        .pipe(rename("b"))
        .pipe(stage(() => boom))
        .pipe(dest("out")),
  ],
  [
    "a stage after dest",
    () =>
      src("*")
        .pipe(dest("out"))
        .pipe(stage(() => boom))
        .pipe(rename("b")),
  ],
  [
    "the destination function",
    () =>
      src("*")
        .pipe(
          dest(() => {
            throw boom;
          }),
        )
        .pipe(rename("b")),
  ],
  ["a source of another kind", () => new PassThrough({ objectMode: true }).destroy(boom).pipe(dest("out"))],
])("an error in %s fails the task with that error", async (_, task) => {
  await expect(run(tempFolder({ a: "a" }), task)).rejects.toBe(boom);
});

test.each([
  ["throws", () => rename(fail)],
  ["rejects", () => new Transform({ objectMode: true, transform: async () => fail() })],
  ["throws at its end", () => new PassThrough({ objectMode: true, flush: fail })],
])("a plugin that %s fails the task, and not the process", async (_, plugin) => {
  const late = new Transform({ objectMode: true, transform: (file, _, next) => void setImmediate(next, null, file) });
  await expect(run(tempFolder({ a: "a" }), () => src("*").pipe(late).pipe(plugin()).pipe(dest("out")))).rejects.toBe(
    boom,
  );
});

test("a write that fails half way leaves the old file, and nothing else", async () => {
  const cwd = tempFolder({ "in/a": "new", "out/a": "old" });
  async function* halfway() {
    yield "ne";
    throw boom;
  }
  const spoil = stage((file) => {
    file.contents = Readable.from(halfway());
  });
  await expect(run(cwd, () => src("in/a").pipe(spoil).pipe(dest("out")))).rejects.toBe(boom);
  expect(contentsOf(join(cwd, "out"))).toEqual({ a: "old" });
});

test("a file can be rewritten in place while it streams", async () => {
  const cwd = tempFolder({ "a.txt": "one two" });
  await run(cwd, () => src("a.txt", { buffer: false }).pipe(replace("one", "1")).pipe(dest(".")));
  expect(contentsOf(cwd)).toEqual({ "a.txt": "1 two" });
});

test("a read-only file is replaced, and stays read-only", async () => {
  const cwd = tempFolder({ a: "old" });
  chmodSync(join(cwd, "a"), 0o444);
  await write("a", "new", { cwd });
  expect([contentsOf(cwd), statSync(join(cwd, "a")).mode & 0o222]).toEqual([{ a: "new" }, 0]);
});

test("a failed write names its target", async () => {
  const cwd = tempFolder({ a: "a", "out/a/inner": "kept" });
  await expect(run(cwd, () => copy("a", "out"))).rejects.toThrow(`cannot write ${join(cwd, "out/a")}: EISDIR`);
  expect(contentsOf(join(cwd, "out"))).toEqual({ "a/inner": "kept" });
});

testWith("mkfifo")("a pipe or a device is not replaced by a file", async () => {
  const pipe = join(tempFolder(), "pipe");
  execFileSync("mkfifo", [pipe]);
  await expect(write(pipe, "x")).rejects.toThrow(`cannot write ${pipe}: it is not a regular file`);
  expect(statSync(pipe).isFIFO()).toBe(true);
});

test("a literal path that matches nothing is an error, and a glob is not", async () => {
  const cwd = tempFolder();
  await expect(run(cwd, () => src("gone.js").pipe(rename("b")).pipe(dest("out")))).rejects.toMatchObject({
    code: "no-match",
    message: `there is no file "gone.js" in ${cwd}`,
  });
  expect([await matched(cwd, "gone/*.js"), await matched(cwd, "gone.js", { allowEmpty: true })]).toEqual([[], []]);
});

test.each([
  ["src/**/*.js", {}, ["a.js", "a.min.js", "lib/b.js"]],
  ["./src/*.js", { base: "." }, ["src/a.js", "src/a.min.js"]],
  [["src/lib/b.js", "src/**/*.js"], {}, ["b.js", "a.js", "a.min.js"]],
  [["src/**/*.js", "!**/*.min.js", "!src/lib"], {}, ["a.js"]],
  [["src/a.js", "src/a.min.js", "!src/*.min.js"], {}, ["a.js"]],
  ["src/*", { dot: true }, [".env", "a.js", "a.min.js"]],
  ["src", {}, [".env", "a.js", "a.min.js", "lib/b.js"]],
  ["{src/lib,none}/*.js", {}, ["src/lib/b.js"]],
  ["é (x86)/[id]/*.js", {}, ["c.js"]],
  [["é (x86)/[id]/c.js", "!none"], {}, ["c.js"]],
  [["src/.env", "src/lib/b.js", "src/a.js", "!**/b.js"], {}, [".env", "a.js"]],
  [["src/.*", "src/a.*", "!**/*env"], {}, ["a.js", "a.min.js"]],
])("%j with %j matches %j", async (globs, options, expected) => {
  const files = ["src/a.js", "src/a.min.js", "src/.env", "src/lib/b.js", "é (x86)/[id]/c.js", "é (x86)/i/d.js"];
  const cwd = tempFolder(Object.fromEntries(files.map((path) => [path, ""])));
  expect(await matched(cwd, globs, options)).toEqual(expected);
});

test("a glob may be absolute, lead upward or pass through a link", async () => {
  const cwd = tempFolder({ "a (1)/x.js": "", "a (1)/y.js": "", "b/keep": "" });
  const from = join(cwd, "b");
  expect(await matched(from, join(cwd, "a (1)/*.js"))).toEqual(["x.js", "y.js"]);
  expect(await matched(from, ["../a (1)/*.js", "!../a (1)/y.js"])).toEqual(["x.js"]);
  expect(await matched(from, "../*/keep")).toEqual(["b/keep"]);
  makeLink(join(cwd, "a (1)"), join(cwd, "b/link"));
  expect(await matched(from, "**/*.js")).toEqual(["link/x.js", "link/y.js"]);
});

test("copy takes names with line breaks, such as the icon file of a macOS folder", async () => {
  skipOnWindows("file names that Windows forbids");
  const files = { "Icon\r": "a", "two\nlines/x": "b", "y\u2028": "c" };
  const cwd = tempFolder(Object.fromEntries(Object.entries(files).map(([name, text]) => [`in\n/${name}`, text])));
  await run(cwd, () => copy(["in\n", "!none"], "out"));
  expect(contentsOf(join(cwd, "out"))).toEqual(files);
});

test("a link within a linked folder is followed, unless it leads in a circle or nowhere", async () => {
  const cwd = tempFolder({ "site/a": "", "theme/v2/b": "", "theme-fonts/c": "" });
  makeLink("../theme", join(cwd, "site/theme"));
  makeLink("v2", join(cwd, "theme/current"));
  makeLink("../theme-fonts", join(cwd, "theme/fonts"));
  makeLink("../site", join(cwd, "theme/back"));
  makeLink("gone", join(cwd, "theme/broken"));
  expect(await matched(cwd, "site")).toEqual(["a", "theme/current/b", "theme/fonts/c", "theme/v2/b"]);
});

test("copy keeps empty folders, and counts files", async () => {
  const cwd = tempFolder({ "in/a": "a", "in/.b": "b" });
  mkdirSync(join(cwd, "in/empty"));
  expect(await copy("in", "out", { cwd })).toBe(2);
  expect(readdirSync(join(cwd, "out"))).toEqual([".b", "a", "empty"]);
});

test("write keeps the mode of the file that it replaces, and skipExisting keeps the file", async () => {
  const cwd = tempFolder({ run: "old" });
  chmodSync(join(cwd, "run"), 0o750);
  await write("run", "new", { cwd });
  await write("run", "newer", { cwd, skipExisting: true });
  expect([contentsOf(cwd), modeOf(join(cwd, "run"))]).toEqual([{ run: "new" }, 0o750]);
});

test("symlink links to the source, even after a rename", async () => {
  skipOnWine("links");
  const cwd = tempFolder({ "in/a": "a" });
  await run(cwd, () => src("in/a").pipe(symlink("one")));
  await run(cwd, () =>
    src("in/a")
      .pipe(rename("b"))
      .pipe(symlink("two/deep", { relative: true })),
  );
  expect([readlinkSync(join(cwd, "one/a")), readlinkSync(join(cwd, "two/deep/b"))]).toEqual([
    join(cwd, "in/a"),
    join("../../in/a"),
  ]);
});

test("a generator keeps a link that is right, and replaces one that is wrong only by force", async () => {
  const cwd = tempFolder({ "in/a": "a", "in/b": "b" });
  mkdirSync(join(cwd, "out"));
  for (const name of ["a", "b"]) makeLink(join(cwd, "in/a"), join(cwd, "out", name));
  const app = tasks({ cwd }).register("g", (g) => g.task("default", () => src("in/*").pipe(symlink("out"))));
  await expect(app.build("g")).rejects.toThrow(
    `${join("out/b")} exists with other contents. Use force to overwrite it`,
  );
  const actions = [];
  app.on("file", ({ action }) => actions.push(action));
  await app.build("g", { force: true });
  expect(actions).toEqual(["identical", "overwrite"]);
  expect(readlinkSync(join(cwd, "out/b"))).toBe(join(cwd, "in/b"));
});

test("a link never takes the place of its own source", async () => {
  skipOnWine("links");
  const cwd = tempFolder({ "in/lib/a": "a" });
  await run(cwd, () => src("in/**", { folders: true }).pipe(symlink("out")));
  await run(cwd, () => src("in/**").pipe(symlink("in")));
  expect([contentsOf(join(cwd, "in")), readFileSync(join(cwd, "out/lib/a"), "utf8")]).toEqual([{ "lib/a": "a" }, "a"]);
});

test("a cancelled task writes nothing more", async () => {
  const cwd = tempFolder();
  const controller = new AbortController();
  const task = async () => {
    controller.abort(boom);
    await write("late", "x");
  };
  await expect(tasks({ cwd }).build(task, { signal: controller.signal })).rejects.toBe(boom);
  expect(existsSync(join(cwd, "late"))).toBe(false);
});

test("a copy of a private folder is private, and a folder that is already there keeps its mode", async () => {
  const cwd = tempFolder({ "in/keys/id": "k", "in/pages/a": "a", "out/pages/b": "b" });
  for (const folder of ["in/keys", "in/pages"]) chmodSync(join(cwd, folder), 0o700);
  chmodSync(join(cwd, "out/pages"), 0o750);
  await copy("in", "out", { cwd });
  expect(["keys", "pages"].map((name) => modeOf(join(cwd, "out", name)))).toEqual([0o700, 0o750]);
});

test("a task that is an async generator runs to its end, under the build's rules", async () => {
  const cwd = tempFolder();
  const app = tasks({ cwd }).task("default", async function* () {
    yield 1;
    await write("a.txt", "a");
    throw boom;
  });
  await expect(app.build("default", { dryRun: true })).rejects.toBe(boom);
  expect(contentsOf(cwd)).toEqual({});
  await expect(app.build()).rejects.toBe(boom);
  expect(contentsOf(cwd)).toEqual({ "a.txt": "a" });
});
