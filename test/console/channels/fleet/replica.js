// A member in a process of its own, which prints what its commands do. Its clock is SKEW milliseconds off.
import { serve } from "bosun/daemon";
import { shop } from "./shop.js";

const fleet = JSON.parse(process.env.FLEET);
const { now } = Date;
Date.now = () => now() + Number(process.env.SKEW ?? 0);

const note = (event) => process.stdout.write(`${event}\n`);
await serve(shop(fleet.name, note), { fleet });
process.on("SIGTERM", () => process.exit());
note("ready");
