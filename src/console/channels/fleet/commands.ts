import { declaredColumns } from "../../../core/parse/complete.js";
import { internalsOf } from "../../../core/run/context.js";
import { command, group } from "../../../core/run/define.js";
import type { Context } from "../../../core/tree/context.js";
import { UsageError } from "../../../core/tree/errors.js";
import { type App, type Branch, buildNode, type NodeSpec } from "../../../core/tree/node.js";
import type { Child } from "../../../core/tree/spec.js";
import { t } from "../../../core/tree/types.js";
import { RELAYS, relayedBy, relayedLine } from "../../shell/relay.js";
import { mergedColumns } from "./columns.js";
import { runOnMembers } from "./fan-out.js";
import type { Fleet } from "./fleet.js";
import type { Member } from "./presence.js";
import { openSession } from "./remote-session.js";
import { candidatesFor, labelsOf, namesOne, select } from "./selector.js";

const SELECTORS = `A selector is "all", or names, globs and labels with commas between them: web-1,web-2 or \
web-*,zone=eu. Put "!" before a name, or "!=" in a label, to leave members out.`;

/**
 * The program with `fleet` and `on` among its commands, as if a plugin had added them. Every channel then has them,
 * for lines and for argv. They give way to the program's own, and take the place of those that `daemon()` lists.
 */
export function withFleetCommands(app: App, fleet: () => Fleet): App {
  const { spec, children, aliases } = app.root;
  const commands = { ...children };
  const pluginCommands = new Map(spec.pluginCommands);
  for (const [name, child] of Object.entries({ fleet: fleetGroup(fleet), on: onGroup(fleet) })) {
    if (aliases.has(name) || (Object.hasOwn(children, name) && pluginCommands.get(name) !== "daemon")) continue;
    commands[name] = child as Branch;
    pluginCommands.set(name, "fleet");
  }
  return { ...app, root: buildNode("group", { ...spec, commands, pluginCommands } as NodeSpec) };
}

function selectorSettings(fleet: () => Fleet) {
  return {
    placeholder: "selector",
    help: "all, names, globs or labels: web-1,web-2 or web-*,zone=eu",
    complete: async (partial: string) => candidatesFor((await fleet().presence.read()).members, partial),
  };
}

function fleetGroup(fleet: () => Fleet): Child {
  const list = command({
    summary: "List the members",
    description: `Load is the share of the time that a member's event loop has lately been busy.\n\n${SELECTORS}`,
    args: { selector: t.string({ ...selectorSettings(fleet), default: "all" }) },
    async run({ selector }, ctx) {
      const members = select(await membersOf(fleet(), ctx, true), selector);
      return members.map(({ title, labels, version, age, load }) => ({ name: title, labels, version, age, load }));
    },
    text: (rows) => [
      rows.map((row) => ({ ...row, labels: labelsOf(row).join(","), age: roughly(row.age), load: `${row.load}%` })),
    ],
  });
  return group({ summary: "Look at the service's replicas", commands: { list } });
}

/** The command's words go to a catch-all, so that `--batch` may stand on either side of the selector. */
function onGroup(fleet: () => Fleet): Child {
  const own = {
    args: { selector: t.string(selectorSettings(fleet)) },
    options: { batch: t.int({ min: 1, help: "Run on this many at a time, and stop at the first failure" }) },
  };
  const description = `Runs a command on each member that the selector matches. Without a command, it opens a session \
on one member.\n\n${SELECTORS}`;
  const examples = ["on all diag summary", "on zone=eu --batch 2 cache flush", "on web-3"];
  const catchAll = command({
    ...RELAYS,
    summary: "The command to run there",
    inherits: own,
    args: { command: t.string({ raw: true, help: "The command to run there" }) },
    async run({ selector, batch, command }, ctx) {
      const { scanner } = internalsOf(ctx).resolution;
      const { error, scanner: relayed } = relayedBy(scanner)?.reading ?? {};
      if (error instanceof UsageError && error.word?.startsWith("--batch"))
        throw new UsageError(`--batch goes before the command, as in "${examples[1]}"`, { code: error.code });
      const everyone = await membersOf(fleet(), ctx);
      const members = select(everyone, selector);
      const line = relayedLine(scanner);
      if (relayed && !error) internalsOf(ctx).resultColumns = mergedColumns(declaredColumns(relayed));
      return runOnMembers(fleet(), internalsOf(ctx), {
        members,
        request: line === undefined ? { argv: command } : { line },
        batch: batch ?? members.length,
        isEveryone: members.length === everyone.length,
        isNamed: namesOne(selector, members),
      });
    },
  });
  return group({
    ...RELAYS,
    ...own,
    summary: "Run a command on other replicas, or open a session on one",
    description,
    examples,
    catchAll,
    run: ({ selector }, ctx) =>
      openSession(fleet(), internalsOf(ctx), async () => onlyOne(select(await membersOf(fleet(), ctx), selector))),
  });
}

function onlyOne(members: readonly Member[]): Member {
  const [member, other] = members as [Member, Member?];
  if (!other) return member;
  const problem = `a session is on one member, and ${members.length} match`;
  throw new UsageError(`${problem}. Add a command, or name one, such as ${member.title}`, { code: "ambiguous" });
}

async function membersOf({ presence }: Fleet, ctx: Context, isFresh = false): Promise<readonly Member[]> {
  const { members, warnings } = await presence.list(ctx.signal, isFresh);
  for (const warning of warnings) ctx.log.warn(warning);
  return members;
}

function roughly(seconds: number): string {
  if (seconds < 120) return `${seconds}s`;
  if (seconds < 2 * 3600) return `${Math.floor(seconds / 60)}m`;
  return seconds < 2 * 86_400 ? `${Math.floor(seconds / 3600)}h` : `${Math.floor(seconds / 86_400)}d`;
}
