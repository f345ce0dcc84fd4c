// The shop in a process of its own. With SOCKET it is a service, and otherwise it runs its arguments.
import { serve } from "bosun/daemon";
import { invoke } from "bosun/testing";
import { createShop } from "./shop.js";

const { STORE, SOCKET, CHURN } = process.env;
const { app, live } = createShop({ store: STORE, onWarning: undefined });

if (CHURN) {
  // Each commit moves two values together, and is told once it has been made.
  await live.open();
  for (let size = live.values.pool.size + 1; size < 100_000; size++) {
    const stdin = `set pool size ${size}\nset upstream a weight ${size}`;
    const { code } = await invoke(app, "settings load -", { stdin });
    if (code) process.exit(code);
    process.stdout.write(`${size}\n`);
  }
} else if (SOCKET) {
  await serve(app, { socket: SOCKET });
  console.log("ready");
} else await app.main();
