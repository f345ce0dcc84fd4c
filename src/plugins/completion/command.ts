import { rescan } from "../../core/parse/next.js";
import { Scanner } from "../../core/parse/scanner.js";
import type { Caller } from "../../core/run/caller.js";
import { command, group } from "../../core/run/define.js";
import { actionOf, dispatch } from "../../core/run/dispatch.js";
import type { App } from "../../core/tree/node.js";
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

/**
 * Runs one of these commands without the plugins' hooks. A shell calls them as it starts and at each TAB, when a
 * broken config file must not be in the way.
 */
export async function runApart({ program, argv, io }: Start): Promise<number | undefined> {
  const app = program as App;
  const scanner = await rescan(new Scanner(app.base, app.root, app.spec, []), argv);
  if (actionOf(scanner) !== "run") return undefined;
  const outcome = await dispatch({ ...app, plugins: [], hasHooks: false }, scanner, io as Caller, app.name);
  if ("error" in outcome) throw outcome.error;
  return outcome.code;
}

function printer(shell: Shell, title: string, file: string, line: (name: string) => string): Child {
  return command({
    summary: `Print the script for ${title}`,
    description: `To load it in every new shell, add this line to ${file}:\n\n  ${line("<program>")}`,
    run: (_values, { program }) => scriptFor(shell, program.name),
  });
}
