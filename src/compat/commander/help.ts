import type { Arg, Command } from "./command.js";

type Row = readonly [label: string, text: string | undefined];

const HELP: Row = ["-h, --help", "output usage information"];

export function helpInformation(command: Command): string {
  const { _name, _alias, _description } = command;
  const described = describedArgs(command);
  const lines = [`Usage: ${_name}${_alias ? `|${_alias}` : ""} ${command.usage()}`, ""];
  if (_description) lines.push(_description, "");
  if (_description && described.length) {
    const width = command.padWidth();
    lines.push("Arguments:", "", ...described.map(([name, text]) => `  ${name.padEnd(width)}  ${text}`), "");
  }
  lines.push("Options:", indent(command.optionHelp()), "");
  const commands = command.commandHelp();
  return [...lines, ...(commands ? [commands] : [])].join("\n");
}

export function optionHelp(command: Command): string {
  const width = command.padWidth();
  const rows = command.options.map(({ flags, description, bool, defaultValue }): Row => {
    const shown = bool && defaultValue !== undefined;
    return [flags, shown ? `${description} (default: ${JSON.stringify(defaultValue)})` : description];
  });
  return [...rows, HELP].map(([flags, text]) => `${flags.padEnd(width)}  ${text}`).join("\n");
}

export function commandHelp(command: Command): string {
  if (!command.commands.length) return "";
  const width = command.padWidth();
  const lines = commandRows(command).map(([label, text]) => (text ? `${label.padEnd(width)}  ${text}` : label));
  return `Commands:\n${indent(lines.join("\n"))}\n`;
}

export function padWidth(command: Command): number {
  const rows = [HELP, ...describedArgs(command), ...commandRows(command)];
  return Math.max(...rows.map(([label]) => label.length), ...command.options.map(({ flags }) => flags.length));
}

export function usageLine({ commands, _args }: Command): string {
  return ["[options]", ...(commands.length ? ["[command]"] : []), ..._args.map(argLabel)].join(" ");
}

function commandRows(command: Command): Row[] {
  return command.commands
    .filter((child) => !child._noHelp)
    .map(({ _name, _alias, _args, _description, options }) => {
      const names = _alias ? `${_name}|${_alias}` : _name;
      return [[names, ...(options.length ? ["[options]"] : []), ..._args.map(argLabel)].join(" "), _description];
    });
}

function describedArgs({ _args, _argsDescription }: Command): Row[] {
  return _argsDescription ? _args.map(({ name }) => [name, _argsDescription[name] ?? ""]) : [];
}

function argLabel({ name, required, variadic }: Arg): string {
  const label = variadic ? `${name}...` : name;
  return required ? `<${label}>` : `[${label}]`;
}

function indent(text: string): string {
  return text.replace(/^/gm, "  ");
}
