import { CommandError } from "../../core/tree/errors.js";
import { pause } from "../../support/process/turns.js";
import { sanitise } from "../../support/text/sanitise.js";
import type { Connection } from "./connection.js";
import type { Operator } from "./operator.js";

/** Each session, and then each connection that has none. */
export async function who(asker: Operator): Promise<object[]> {
  const { hub } = asker;
  const rows: object[] = [];
  for (const operator of [...hub.operators]) {
    const { id, identity, user, origin, since, command, rank } = operator;
    rows.push({
      session: id,
      user: identity.name,
      role: user?.role,
      ...placeOf(origin, since),
      // As with the log: the commands of a higher role are not one's to see.
      command: rank <= asker.rank ? command : undefined,
      state: operator === asker ? "you" : stateOf(operator),
    });
    await pause();
  }
  for (const connection of [...hub.connections]) {
    if (connection.sessions || !connection.isOpen()) continue;
    const { user, since } = connection;
    connection.id ??= hub.nextId();
    rows.push({
      session: connection.id,
      user,
      ...placeOf(connection, since),
      state: user ? "connected" : "logging in",
    });
    await pause();
  }
  return rows;
}

function placeOf({ channel, address }: Pick<Connection, "channel" | "address">, since: number): object {
  return { channel, from: address, since: `${new Date(since).toISOString().slice(0, 19)}Z` };
}

function stateOf({ running, activeAt }: Operator): string {
  return running ? "running" : `idle ${Math.round((Date.now() - activeAt) / 1000)}s`;
}

/** Ends a session or a connection. The connection goes with its session, or it could open another at once. */
export function kick(asker: Operator, id: number): string {
  const { operators, connections } = asker.hub;
  const named = [...operators].find((operator) => operator.id === id);
  const connection = named?.origin.connection ?? [...connections].find((one) => one.id === id);
  if (!connection) throw new CommandError(`there is no session ${id}`, { code: "no-such-session" });
  const isShared = connection === asker.origin.connection;
  if (named === asker || (isShared && !named))
    throw new CommandError(`session ${id} is your own. Type exit`, { code: "own-session" });
  for (const operator of operators) {
    if (isShared ? operator === named : operator.origin.connection === connection)
      operator.end(`${sanitise(asker.identity.name)} has ended this session`);
  }
  if (!isShared) connection.revoke();
  return `Ended session ${id}`;
}
