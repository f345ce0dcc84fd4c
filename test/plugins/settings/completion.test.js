import { expect, test } from "vitest";
import { DO, dial, ECHO, IAC } from "../../console/daemon/support.js";
import { serveShop } from "./rig.js";

test("TAB completes the names of entries, and those not yet committed only for their author", async () => {
  const { server, live, run } = await serveShop();
  const editAs = async (name) => {
    const client = dial(server.ports.telnet);
    client.stream.write(Buffer.of(IAC, DO, ECHO));
    await client.say(`${name}\r\nsesame`, "shop> ");
    return client;
  };
  const [ann, bob] = [await editAs("ann"), await editAs("bob")];
  await run("settings set upstream alpha weight 2");
  await ann.say("settings set upstream al\tweight 3", "+ upstream alpha weight 3");

  await ann.say("configure; set upstream bravo host b.example; show upstream", "bravo host b.example\r\n");
  await ann.say("set upstream br\tweight 4; show upstream", "bravo weight 4");
  await bob.say("configure", "[edit]");
  // There is one name for bob to choose from, or this TAB would insert nothing.
  await bob.say("set upstream \tweight 5; commit", "Commit complete");
  expect(live.values.upstream).toEqual({ alpha: { host: "localhost", weight: 5 } });
});
