import { CommandError, type Context, command, type Plugin, plugin, type Session, t, UsageError } from "bosun";
import { commandOf } from "bosun/plugin";

interface Work {
  ticket?: string | undefined;
  commands: number;
}

const workOf = (session: Session): Work => session.state("tickets", () => ({ commands: 0 }));

/** Has operators name a change ticket before they run a command that needs a role, and shows it in their prompt. */
export function tickets(report: (line: string) => void = console.error): Plugin {
  const ticket = command({
    summary: "Name the change ticket that you are working on",
    args: { id: t.pattern(/^[A-Z]+-\d+$/, { placeholder: "ticket" }) },
    run({ id }, { session }) {
      if (!session) throw new UsageError("a ticket lasts for a session. Open a shell first");
      const work = workOf(session);
      if (!work.ticket) session.defer(() => report(`${work.ticket}: ${work.commands} changes`));
      work.ticket = id;
    },
  });

  return plugin({
    name: "tickets",
    commands: { ticket },
    prompt(prompt, session) {
      const { ticket } = workOf(session);
      return ticket ? `[${ticket}] ${prompt}` : prompt;
    },
    before(ctx) {
      if (!ctx.session || !isChange(ctx)) return;
      const work = workOf(ctx.session);
      if (!work.ticket) throw new CommandError("name a change ticket first, as in: ticket OPS-17");
      work.commands++;
    },
    serve(server) {
      report(`${server.program.name} asks for tickets`);
      server.defer(() => report(`${server.program.name} has closed`));
    },
  });
}

function isChange(ctx: Context): boolean {
  return commandOf(ctx).definition.role !== undefined;
}
