// Follows a store, and tells its parent of each change.
import { t } from "bosun";
import { settings } from "bosun/settings";

const live = settings({ schema: { round: t.int() }, store: process.argv[2], name: "bench" });
await live.open();
live.subscribe(({ round }) => process.send(round));
// The store alone keeps no process alive.
process.on("disconnect", () => live.close());
process.send("ready");
