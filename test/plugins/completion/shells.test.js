import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect } from "vitest";
import { run } from "../../helpers/process.js";
import { openScreen } from "../../helpers/screen.js";
import { testWith } from "../../helpers/system.js";
import { AWKWARD, installTool } from "./program.js";

const HAS_OLD_BASH = String(spawnSync("bash", ["-c", "echo $BASH_VERSION"]).stdout).startsWith("3.");

// Each prompt carries its number, so that a test can wait for the next one.
const SHELLS = {
  bash: {
    args: ["--noprofile", "-i"],
    file: ".bashrc",
    setup: `PROMPT_COMMAND='PS1="ready$((++n))> "'`,
    load: 'eval "$(my-tool completion bash)"',
    list: "\t\t",
  },
  zsh: {
    args: ["-d", "-i"],
    file: ".zshrc",
    setup: `precmd() { PS1="ready$((++n))> " }
      fpath=(~/functions \${(M)fpath:#*/(Base|Completion|Zle)}); autoload -Uz compinit; compinit -u -D`,
    load: 'eval "$(my-tool completion zsh)"',
    list: "\t",
  },
  fish: {
    args: ["-i"],
    file: ".config/fish/config.fish",
    setup: `set fish_greeting; set fish_autosuggestion_enabled 0; set n 1
      function count_up --on-event fish_postexec; set n (math $n + 1); end
      function fish_prompt; echo "ready$n> "; end`,
    load: "my-tool completion fish | source",
    list: "\t",
  },
};

async function openShell(name, { load = SHELLS[name].load, prepare } = {}) {
  const { args, file, setup } = SHELLS[name];
  const { home, env } = installTool({ [file]: `${setup}\n${load}\n` });
  // Without this folder, fish starts a background job that reads every man page.
  mkdirSync(join(home, ".local/share/fish/generated_completions"), { recursive: true });
  await prepare?.({ cwd: home, env });
  const screen = openScreen(name, args, { cwd: home, env, columns: 120 });
  let count = 1;
  await screen.until("ready1>");
  /** Types the keys and Enter, and resolves to the values that the handler got. */
  const enter = async (keys) => {
    const from = screen.text().lastIndexOf(`ready${count}>`);
    screen.type(`${keys}\r`);
    const shown = (await screen.until(`ready${++count}>`)).slice(from);
    const got = /^got (.*)$/m.exec(shown);
    return got ? JSON.parse(got[1]) : shown;
  };
  return { screen, enter, home };
}

describe.each(Object.keys(SHELLS))("TAB in %s", (name) => {
  const test = testWith(name);
  const isOldBash = name === "bash" && HAS_OLD_BASH;

  test("completes commands, keywords, options and choices", async () => {
    const { enter } = await openShell(name);
    expect(await enter("my-tool ro\tadd fo\tj\t")).toEqual(["json"]);
    expect(await enter("my-tool route add --fo\ttext")).toEqual(["text"]);
    expect(await enter("my-tool route add --format=t\t")).toEqual(["text"]);
  });

  test("lists candidates with their descriptions", async () => {
    const { screen } = await openShell(name);
    screen.type(`my-tool route ${SHELLS[name].list}`);
    if (isOldBash) return expect(await screen.until("remove")).toMatch(/add +remove/);
    expect(await screen.until("Remove route")).toMatch(/add +(\(|-- )Add route: a new one/);
  });

  test("inserts a value as text, whatever it holds", async () => {
    const { enter, home } = await openShell(name);
    for (const value of AWKWARD) expect(await enter(`my-tool say ${value[0]}\t`)).toEqual([value]);
    expect(existsSync(join(home, "ran"))).toBe(false);
  });

  test("inserts a value as text inside an open quote", async () => {
    const { enter, home } = await openShell(name);
    for (const [quote, index] of ['"0', '"1', "'2"]) {
      expect(await enter(`my-tool say ${quote}${AWKWARD[index][0]}\t`)).toEqual([AWKWARD[index]]);
    }
    expect(await enter("my-tool say 'b two \t")).toEqual([AWKWARD[1]]);
    expect(existsSync(join(home, "ran"))).toBe(false);
  });

  test("goes on after a colon and after an escaped space", async () => {
    const { enter } = await openShell(name);
    expect(await enter("my-tool pick d\tt\t")).toEqual(["db:test"]);
    expect(await enter("my-tool pick x\\ \t")).toEqual(["x y1"]);
  });

  test("completes a path folder by folder", async () => {
    const { enter, home } = await openShell(name);
    expect(await enter("my-tool open My\t\t")).toEqual(["My Papers/tax return.txt"]);
    expect(await enter("my-tool route add --file=My\tt\t")).toEqual(["My Papers/tax return.txt"]);
    expect(await enter('my-tool route add --file="My Papers/t\t')).toEqual(["My Papers/tax return.txt"]);
    expect(await enter("my-tool open ~/My\t\t")).toEqual([`${home}/My Papers/tax return.txt`]);
  });

  test("completes a value that is attached to a short name", async () => {
    const { enter } = await openShell(name);
    expect(await enter("my-tool route add -fnoi\t")).toEqual(["noisy.js"]);
    expect(await enter("my-tool route add -f=noi\t")).toEqual(["noisy.js"]);
    expect(await enter("my-tool route add -afMy\t\t")).toEqual(["My Papers/tax return.txt", true]);
  });

  test("completes the home folder in an attached value", async () => {
    const { enter, home } = await openShell(name);
    await enter("cd bin");
    expect(await enter("my-tool route add --file=~/noi\t")).toEqual([`${home}/noisy.js`]);
    expect(await enter("my-tool route add --file=~/My\t\t")).toEqual([`${home}/My Papers/tax return.txt`]);
    expect(await enter("my-tool route add -f~/noi\t")).toEqual([`${home}/noisy.js`]);
  });

  test("keeps a file whose name starts with ~ from becoming a home folder", async () => {
    const { enter, home } = await openShell(name);
    for (const [file, attached] of [
      ["~", "./~"],
      ["~root", "~root"],
    ]) {
      const folder = join(home, `only${file}`);
      mkdirSync(folder);
      writeFileSync(join(folder, file), "");
      await enter(`cd '${folder}'`);
      expect(await enter("my-tool open \t")).toEqual([file]);
      expect(await enter("my-tool open \\~\t")).toEqual([file]);
      expect(await enter("my-tool route add --file=\t")).toEqual([attached]);
    }
  });

  test("completes in the middle of a line, and after other commands", async () => {
    const { enter } = await openShell(name);
    // Bash 3.2 takes an assignment for the command.
    expect(
      await enter(`true; ${isOldBash ? "" : "A=1 "}bin/my-tool route ad format text${"\x02".repeat(12)}\t`),
    ).toEqual(["text"]);
  });

  test("is not upset by a module that prints, or a callback that leaves a timer", async () => {
    const { enter } = await openShell(name);
    expect(await enter("my-tool noisy \t| tail -1 | cut -c12-")).toEqual(["quiet"]);
    expect(await enter("my-tool leaky o\t")).toEqual(["open"]);
  });
});

testWith("zsh")("the zsh script also works as a file on fpath, from the first TAB", async () => {
  const prepare = (place) => run("sh", ["-c", "mkdir functions; my-tool completion zsh > functions/_my-tool"], place);
  const { enter } = await openShell("zsh", { load: "", prepare });
  expect(await enter("my-tool pick db:m\t")).toEqual(["db:main"]);
});

testWith("bash")("bash inserts no half of an escape, and keeps a value's leading quote", async () => {
  const { enter } = await openShell("bash");
  expect(await enter("my-tool pick x\t\\$\t")).toEqual(["x$y2"]);
  expect(await enter("my-tool pick \\'\t")).toEqual(["'quoted'"]);
});

testWith("bash")(
  "a bash without compopt, as macOS has, puts a space after a word and none after a folder",
  async () => {
    const { enter } = await openShell("bash", { load: `enable -n compopt 2>/dev/null; ${SHELLS.bash.load}` });
    expect(await enter("my-tool ro\tadd fo\tj\t")).toEqual(["json"]);
    expect(await enter("my-tool open My\t\t")).toEqual(["My Papers/tax return.txt"]);
    expect(await enter('my-tool open "My Papers/t\t')).toEqual(["My Papers/tax return.txt"]);
  },
);
