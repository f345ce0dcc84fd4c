import { command, program, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { tempProject } from "../../helpers/files.js";
import { openScreen } from "../../helpers/screen.js";
import { lab } from "./lab.js";
import { KEY, LAB, openLab, script } from "./support.js";

async function fillInSurvey({ until, type }) {
  await until("Name [nobody]");
  type("\r");
  await until("Secret:");
  type("hush?\r");
  await until("> medium");
  type(`${KEY.down}\r`);
  await until("> [ ] ham");
  type(" c \r");
  return until('"]]');
}

const SURVEY = 'Name [nobody]\nSecret:\nSize large\nExtras ham, cheese\n["nobody","hush?","large",["ham","cheese"]]';

test("every kind of question works in the shell", async () => {
  const screen = await openLab();
  screen.type("survey\r");
  expect(await fillInSurvey(screen)).toContain(SURVEY);
});

test("every kind of question works in a one-shot run", async () => {
  const screen = openScreen(process.execPath, [LAB, "survey"]);
  expect(await fillInSurvey(screen)).toBe(SURVEY);
  expect((await screen.ended).exitCode).toBe(0);
});

test("answers typed ahead reach the later questions of a one-shot run", async () => {
  const screen = openScreen(process.execPath, [LAB, "survey"]);
  await screen.until("Name");
  screen.type("me\rpw\r\r\r");
  expect(await screen.until("]]")).toContain('["me","pw","medium",[]]');
});

test("what was typed before a select appeared leaves no row behind", async () => {
  const cwd = tempProject({
    "main.js": `import { once } from "node:events"; import { program } from "bosun";
      async function run(_, { ask }) {
        const timer = setInterval(() => {}, 1000);
        await Promise.all([once(process, "SIGUSR2"), console.log("loading")]);
        clearInterval(timer);
        return ask.select("Size", ["small", "medium", "large"]);
      }
      await program({ name: "lab", run }).main();`,
  });
  const screen = openScreen(process.execPath, ["main.js"], { cwd, columns: 40 });
  await screen.until("loading");
  screen.type(KEY.down.repeat(2));
  await screen.until("^[[B^[[B");
  process.kill(screen.pid, "SIGUSR2");
  await screen.until("> large");
  screen.type("\r");
  await screen.ended;
  expect(screen.text()).toBe("loading\nSize large\nlarge");
});

test("Ctrl-C at a confirm whose default is yes cancels, and the action does not run", async () => {
  const { shows } = await openLab();
  await shows("wipe\r", "Wipe? [Y/n]");
  expect(await shows("\x03export\r", "exported\nlab>")).not.toContain("WIPED");
});

test("Ctrl-C at a one-shot confirm ends the process by SIGINT", async () => {
  const screen = openScreen(process.execPath, [LAB, "wipe"]);
  await screen.until("Wipe?");
  screen.type("\x03");
  expect((await screen.ended).signal).toBe(2);
  expect(screen.text()).toBe("Wipe? [Y/n] ^C");
});

test("a confirm asks again after an answer that is neither", async () => {
  const { shows } = await openLab();
  expect(await shows("wipe\rmaybe\rN\r", "kept\nlab>")).toContain("% answer y or n");
});

test("without a terminal a question fails at once, and names the option", async () => {
  expect(await invoke(lab(), ["wipe"])).toMatchObject({
    code: 2,
    stderr: 'lab: cannot ask "Wipe?" without a terminal. Pass --yes\n',
  });
  expect(await script("wipe\ny\n")).toMatchObject({ code: 2, stdout: "" });
});

test("a question that stands in for an arg names that arg", async () => {
  const close = command({
    args: { issueId: t.int({ optional: true }) },
    run: (_, { ask }) => ask.text("Which?", { option: "issueId" }),
  });
  const { stderr } = await invoke(program({ name: "app", commands: { close } }), "close");
  expect(stderr).toBe('app: cannot ask "Which?" without a terminal. Pass <issue-id>\n');
});

test("the answer for a missing list is split at its separator, and each item is checked", async () => {
  const options = { ports: t.port({ required: true, multiple: true, separator: "," }) };
  const app = program({ name: "app", askMissing: true, options, run: ({ ports }) => ports });
  expect(await invoke(app, [], { answers: ["80,x", "80, 443"] })).toMatchObject({
    value: [80, 443],
    stderr: expect.stringContaining('"x" is not'),
  });
});

test("a program that opts in is asked for a missing value, again if it is wrong", async () => {
  const screen = openScreen(process.execPath, [LAB, "fetch"], { env: { ASK_MISSING: "1" } });
  await screen.until("url:");
  screen.type("nonsense\rhttp://a.test\r");
  expect(await screen.until("\nhttp://a.test/")).toContain('% url: "nonsense" is not a URL');
});
