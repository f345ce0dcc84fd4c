import { CommandError } from "../../core/tree/errors.js";
import { quote } from "../../support/text/sanitise.js";

/** The version of the requests and replies. Scripts are saved in files, and outlive the program that printed them. */
export const PROTOCOL = "1";

const ASK = `completion answer ${PROTOCOL}`;

// Each script asks the executable that was typed if there is one, so that ./tool completes as ./tool runs.
// None of them evaluates a reply.
const SCRIPTS = {
  bash: (name: string, id: string) => `# Completion for ${name}. In ~/.bashrc: eval "$(${name} completion bash)"
${id}() {
  local program=$1 line ending=' '
  [[ $program == "~/"* ]] && program=$HOME/\${program:2}
  type -P -- "$program" >/dev/null || program=${name}
  COMPREPLY=()
  while IFS= read -r line; do
    case $line in
      bosun:word$'\\t'*) COMPREPLY+=("\${line:11}") ;;
      bosun:stem$'\\t'*) COMPREPLY+=("\${line:11}"); ending= ;;
    esac
  done < <("$program" ${ASK} bash "\${COMP_LINE:0:COMP_POINT}" "$2" "\${COMP_TYPE-}" "\${COLUMNS-}" </dev/null 2>/dev/null)
  if type compopt >/dev/null 2>&1; then
    [[ $ending ]] || compopt -o nospace 2>/dev/null
  elif [[ \${#COMPREPLY[@]} == 1 && $COMPREPLY != *[\\"\\'] ]]; then
    COMPREPLY=("$COMPREPLY$ending")
  fi
  return 0
}
# Bash 3.2 cannot choose for each word whether a space follows, so there the function adds it.
if type compopt >/dev/null 2>&1; then
  complete -F ${id} ${name}
else
  complete -o nospace -F ${id} ${name}
fi`,

  zsh: (name: string, id: string) => `#compdef ${name}
# Completion for ${name}. In ~/.zshrc: eval "$(${name} completion zsh)"
${id}() {
  local program=\${(Q)words[1]} line result=1
  local typed="\${(j: :)words[1,CURRENT-1]} $QIPREFIX$IPREFIX$PREFIX"
  local -a whole stems
  [[ $program == "~/"* ]] && program=$HOME/\${program:2}
  whence -p -- "$program" >/dev/null || program=${name}
  while IFS= read -r line; do
    case $line in
      bosun:word$'\\t'*) whole+=("\${line:11}") ;;
      bosun:stem$'\\t'*) stems+=("\${line:11}") ;;
    esac
  done < <("$program" ${ASK} zsh "$typed" </dev/null 2>/dev/null)
  compset -P '*/' || compset -P 1 '--*='
  _describe ${name} whole -- stems -S '' && result=0
  return result
}
if [[ \${zsh_eval_context[-1]} == loadautofunc ]]; then
  ${id} "$@"
else
  (( $+functions[compdef] )) || { autoload -Uz compinit && compinit }
  compdef ${id} ${name}
fi`,

  fish: (name: string, id: string) => `# Completion for ${name}. In config.fish: ${name} completion fish | source
function ${id}_ask
    set -l program (commandline -opc)[1]
    string match -q -- '~/*' $program; and set program $HOME/(string sub -s 3 -- $program)
    command -q -- $program; or set program ${name}
    set -l typed (commandline -cp | string collect)
    $program ${ASK} fish "$typed" </dev/null 2>/dev/null
end
function ${id}
    ${id}_ask | string replace -rf '^bosun:(word|stem)\\t' ''
end
function ${id}_files
    set -l tildes ./~*
    set -q tildes[1]; and contains bosun:files (${id}_ask)
end
complete -c ${name} -e
complete -c ${name} -f -a '(${id})'
complete -c ${name} -F -n ${id}_files`,

  powershell: (
    name: string,
  ) => `# Completion for ${name}. In $PROFILE: ${name} completion powershell | Out-String | Invoke-Expression
Register-ArgumentCompleter -Native -CommandName '${name}' -ScriptBlock {
    param($word, $ast, $cursor)
    $before = @($ast.CommandElements | Where-Object { $_.Extent.EndOffset -lt $cursor } | ForEach-Object {
        if ($_ -is [System.Management.Automation.Language.StringConstantExpressionAst]) { $_.Value } else { $_.Extent.Text }
    })
    $words = $before + ($word -replace '^[''"]|[''"]$') | ForEach-Object { "'" + $_.Replace("'", "'\\''") + "'" }
    $typed = [Convert]::ToBase64String([Text.Encoding]::UTF8.GetBytes($words -join ' '))
    & '${name}' ${ASK} powershell $typed 2>$null | ForEach-Object {
        if ($_ -cmatch '^bosun:(word|stem)\\t(.*)') {
            $offer = ConvertFrom-Json $Matches[2]
            [System.Management.Automation.CompletionResult]::new($offer.inserted, $offer.shown, 'ParameterValue', $offer.help)
        }
    }
}`,
};

export type Shell = keyof typeof SCRIPTS;

export function isShell(name: string): name is Shell {
  return Object.hasOwn(SCRIPTS, name);
}

export function scriptFor(shell: Shell, name: string): string {
  if (!/^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.+-]*$/u.test(name)) {
    const problem = `the program's name, ${quote(name)}, must be that of its executable: letters, digits and _ . + -`;
    throw new CommandError(`cannot write a completion script: ${problem}`, { code: "bad-name" });
  }
  const id = name.replace(/[^a-z\d]/giu, (char) => `_${char.codePointAt(0)?.toString(16)}_`);
  return SCRIPTS[shell](name, `_${id}_complete`);
}
