import { rootOf } from "../../core/plugin/commands.js";
import { runWithoutHooks } from "../../core/plugin/without-hooks.js";
import { command, group } from "../../core/run/define.js";
import type { Start } from "../../core/tree/plugin.js";
import type { Child } from "../../core/tree/spec.js";
import { t } from "../../core/tree/types.js";
import { answer } from "./answer.js";
import { type Shell, scriptFor } from "./scripts.js";

export default group({
  description: "The script asks the program at each TAB, so it stays right when the program changes.",
  commands: {
    bash: printer("bash", "bash", "~/.bashrc", (name) => `eval "$(${name} completion bash)"`),
    zsh: printer("zsh", "zsh", "~/.zshrc", (name) => `eval "$(${name} completion zsh)"`),
    fish: printer("fish", "fish", "~/.config/fish/config.fish", (name) => `${name} completion fish | source`),
    powershell: printer("powershell", "PowerShell", "$PROFILE", (name) => {
      return `${name} completion powershell | Out-String | Invoke-Expression`;
    }),
    answer: command({
      hidden: true,
      args: { protocol: t.string(), request: t.string({ raw: true }) },
      run: ({ protocol, request }, ctx) => answer(protocol, request, ctx),
    }),
  },
});

/** A shell calls these commands as it starts and at each TAB, when a broken config file must not be in the way. */
export function runIfOurs(start: Start): Promise<number> | undefined {
  return rootOf(start.program).child("completion")?.plugin === "completion" ? runWithoutHooks(start) : undefined;
}

function printer(shell: Shell, title: string, file: string, line: (name: string) => string): Child {
  return command({
    summary: `Print the script for ${title}`,
    description: `To load it in every new shell, add this line to ${file}:\n\n  ${line("<program>")}`,
    run: (_values, { program }) => scriptFor(shell, program.name),
  });
}
