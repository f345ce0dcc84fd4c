import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { invoke } from "bosun/testing";
import { expect, onTestFinished, test } from "vitest";
import { app } from "../../examples/tracker/dist/app.js";
import { trackerServer } from "../../examples/tracker/dist/server.js";
import { modeOf, ROOT, tempFolder } from "../helpers/files.js";
import { node } from "../helpers/process.js";

const MAIN = join(ROOT, "examples/tracker/dist/main.js");

/** A server and a home folder of the test's own, with the default profile logged in as dev. */
async function setUp() {
  const server = trackerServer().listen(0, "127.0.0.1");
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, "listening");
  const cwd = tempFolder();
  const env = { HOME: cwd, XDG_STATE_HOME: cwd, TRACKER_URL: `http://127.0.0.1:${server.address().port}` };
  const tracker = (line, options) => invoke(app, line, { cwd, env, ...options });
  await tracker("login --token dev-token");
  return { tracker, cwd, env };
}

test("the guard stops a profile that is not logged in, but not its help", async () => {
  const { tracker } = await setUp();
  expect(await tracker("issue list -p qa")).toMatchObject({
    code: 4,
    stderr: 'tracker: the profile "qa" is not logged in\nhint: Run tracker login --profile qa\n',
  });
  expect((await tracker("issue list -p qa --help")).code).toBe(0);
  await tracker("logout");
  expect((await tracker("issue view 1")).error.code).toBe("not-logged-in");
});

test("a login is saved for its owner alone, unless its token is refused", async () => {
  const { tracker, cwd } = await setUp();
  expect((await tracker("login -p qa", { answers: ["wrong"] })).stderr).toBe(
    "tracker: the tracker refused your token\nhint: Run tracker login\n",
  );
  expect((await tracker("status")).value).toMatchObject([{ profile: "default", active: true }]);
  expect(modeOf(join(cwd, "tracker/logins.json"))).toBe(0o600);
});

test.each([
  [".env", "TRACKER_PROFILE=qa"],
  [".trackerrc", "profile: qa"],
])("%s chooses the account, and the command line overrides it", async (file, text) => {
  const { tracker, cwd } = await setUp();
  await tracker("login -p qa --token qa-token");
  writeFileSync(join(cwd, file), text);
  expect((await tracker("issue create -t Flicker")).value.author).toEqual({ login: "qa" });
  expect((await tracker("issue create -t Flicker -p default")).value.author).toEqual({ login: "dev" });
});

test("help stands under headings", async () => {
  const { stdout } = await invoke(app, "--help");
  expect(stdout).toMatch(/^Work:\n {2}issue .*\n\nAccount:\n {2}login .*\n {2}logout .*\n {2}status /m);
});

test.each([
  ["", "#  TITLE           STATE  LABELS      VOTES  BY\n3  Search is slow  open   bug, speed     40  dev\n"],
  ["--fields id,labels -o json", '[{"id":3,"labels":["bug","speed"]}]\n'],
  ["--fields id,title -o yaml", "- id: 3\n  title: Search is slow\n"],
  ["--fields id,author.login -o csv", "id,author.login\r\n3,dev\r\n"],
])("issue list %s", async (options, stdout) => {
  const { tracker } = await setUp();
  expect(await tracker(`issue list --label bug,speed ${options}`)).toMatchObject({ code: 0, stdout });
});

test("an issue's text stays text in a terminal and in a spreadsheet", async () => {
  const { tracker } = await setUp();
  await tracker(["issue", "create", "-t", "=1+1 is wrong", "-b", "\x1b[2Jgone"]);
  expect((await tracker("issue view 4")).stdout).toBe("#4 =1+1 is wrong (open)\n\n\\u001b[2Jgone\n");
  expect((await tracker("issue view 4 --fields title -o csv")).stdout).toBe("title\r\n'=1+1 is wrong\r\n");
});

test("create takes a body from stdin, and asks until the title will do", async () => {
  const { tracker } = await setUp();
  const options = { stdin: "Steps", answers: ["no", "No sound"] };
  const { value } = await tracker("issue create -F - -l bug,docs --meta os=linux", options);
  expect(value).toMatchObject({ title: "No sound", body: "Steps", labels: ["bug", "docs"], meta: { os: "linux" } });
  expect((await tracker("issue create -b a -F -")).error.code).toBe("conflict");
});

test("close offers the open issues", async () => {
  const { tracker } = await setUp();
  expect((await tracker("issue close", { answers: ["3"] })).stdout).toBe("Closed #3\n");
  await tracker("issue close 1");
  expect((await tracker("issue close")).stderr).toBe("tracker: no issue is open\n");
});

test("as a process, it fails in JSON", async () => {
  const { cwd, env } = await setUp();
  const { code, stdout, stderr } = await node([MAIN, "issue", "view", "9", "-o", "json"], { cwd, env });
  expect({ code, stdout, ...JSON.parse(stderr) }).toEqual({
    code: 1,
    stdout: "",
    error: { code: "not-found", message: "there is no such issue", hint: "Run tracker issue list --state all" },
  });
});

test("as a process, its shell filters records and runs an extension", async () => {
  const { cwd, env } = await setUp();
  writeFileSync(join(cwd, "tracker-stats.js"), "console.log(process.env.TRACKER_PROFILE)");
  const input = "issue list | where votes > 5 | sort -r votes | fields id | json\n--profile qa stats\n";
  expect(await node([MAIN, "shell"], { cwd, env: { ...env, PATH: cwd }, input })).toMatchObject({
    code: 0,
    stdout: '[{"id":3},{"id":1}]\nqa\n',
  });
});
