import { execFileSync } from "node:child_process";
import { join, relative, resolve, sep } from "node:path";
import { copy, src } from "bosun/tasks";
import { expect, test } from "vitest";
import { contentsOf, tempFolder } from "../../helpers/files.js";
import { skipOnWindows, testWith } from "../../helpers/system.js";

const FILES = [
  ...["f1.txt", "f2.txt", "f02.txt", "f10.txt", "f11.txt", ".f.txt", "a|b", "a+b", "A", "x.min.js", "x.js"],
  ...["lib/l.js", "src/a/s.js", "app/(auth)/in.js", "app/auth/out.js", "app/[id]/id.js"],
];
const tree = () => tempFolder(Object.fromEntries(FILES.map((path) => [path, ""])));

async function matched(cwd, globs) {
  return (await src(globs, { cwd }).toArray()).map((file) => relative(cwd, file.path).replaceAll(sep, "/"));
}

const AS_IN_BASH = [
  ["f{1..10}.txt", ["f1.txt", "f10.txt", "f2.txt"]],
  ["f{01..10}.txt", ["f02.txt", "f10.txt"]],
  ["f{11..1..9}.txt", ["f11.txt", "f2.txt"]],
  ["{e..g}1{,0}.txt", ["f1.txt", "f10.txt"]],
  ["{./lib,./src/a}/*.js", ["lib/l.js", "src/a/s.js"]],
  ["{lib,src/{a,b}}/*", ["lib/l.js", "src/a/s.js"]],
  ["**/\\(auth\\)/*", ["app/(auth)/in.js"]],
  ["*\\|*", ["a|b"]],
  ["a+?", ["a+b"]],
  ["f[!1].txt", ["f2.txt"]],
  ["[[:upper:]]", ["A"]],
  ["f+([01]).txt", ["f1.txt", "f10.txt", "f11.txt"]],
  ["!(*.min).js", ["x.js"]],
  ["x.!(js)", ["x.min.js"]],
  ["f!(1|2).txt", ["f02.txt", "f10.txt", "f11.txt"]],
  ["*f.txt", []],
  [".*.txt", [".f.txt"]],
  ["l**.js", []],
  ["*/", []],
  ["*/a/../../lib/*", ["lib/l.js"]],
];

test.each([
  ...AS_IN_BASH,
  ["**/(auth)/*", ["app/(auth)/in.js"]],
  ["**/[(]auth[)]/*", ["app/(auth)/in.js"]],
  [
    [join("app/**/*.js"), join("!app/(auth)/*")],
    ["app/[id]/id.js", "app/auth/out.js"],
  ],
  ["*|*", ["a|b"]],
  ["**/[id]/*", ["app/[id]/id.js"]],
  [
    ["app/**", "!**/(auth)/**"],
    ["app/[id]/id.js", "app/auth/out.js"],
  ],
  [["app/**", "!app/{auth,[id]}"], ["app/(auth)/in.js"]],
  [
    ["f*", "!f{1..10}.txt"],
    ["f02.txt", "f11.txt"],
  ],
  [["A", "lib/*", "!*/"], ["A"]],
  [["A", "lib/*", "!*/**"], ["A"]],
])("%j matches %j", async (globs, expected) => {
  if (expected.includes("a|b")) skipOnWindows("file names that Windows forbids");
  if (globs.includes("\\")) skipOnWindows("a backslash that is no separator");
  expect(await matched(tree(), globs)).toEqual(expected);
});

testWith("bash 4", "bash -O globstar -c :")("bash gives those same files", () => {
  const cwd = tree();
  for (const [glob, expected] of AS_IN_BASH) {
    const script = `for f in ${glob}; do if [ -f "$f" ]; then echo "$f"; fi; done`;
    const output = execFileSync("bash", ["-O", "extglob", "-O", "globstar", "-c", script], { cwd, encoding: "utf8" });
    const paths = output.split("\n").filter(Boolean);
    expect(paths.map((path) => relative(cwd, resolve(cwd, path))).sort(), glob).toEqual(expected);
  }
});

test("choices may be absolute or lead upward, and their files stay within the destination", async () => {
  const [root, out] = [tree(), tempFolder()];
  await copy(`{../lib,${root}/src/a}/*.js`, out, { cwd: join(root, "src") });
  expect(contentsOf(out)).toEqual({ "lib/l.js": "", "src/a/s.js": "" });
});

test.each([
  ["f{1..999999999}", 'the braces of "f{1..999999999}" stand for more than 100,000 globs'],
  ["a!(!(b))", '"a!(!(b))" has one !(…) within another'],
])("%s is refused", async (glob, message) => {
  await expect(matched(tree(), glob)).rejects.toThrow(message);
});
