// Takes docs/web.png from a real session: a small service's console, in Chromium. A path and "light" take another.
import { fileURLToPath } from "node:url";
import { command, group, program, t } from "bosun";
import { hashPassword, serve } from "bosun/daemon";
import { launchBrowser, logInOn, terminalOn } from "../test/helpers/browser.js";

const [path = fileURLToPath(new URL("../docs/web.png", import.meta.url)), colorScheme = "dark"] = process.argv.slice(2);
const ORDERS = [
  { id: 4711, status: "failed", city: "Tromsø", total: "129.00", reason: "card declined" },
  { id: 4712, status: "paid", city: "Lyon", total: "18.50" },
  { id: 4713, status: "failed", city: "Porto", total: "64.20", reason: "address not found" },
];
const id = t.int({ help: "The order's number" });
const order = group({
  summary: "Orders",
  commands: {
    list: command({ summary: "List today's orders", run: () => ORDERS }),
    retry: command({ summary: "Try a payment again", args: { id }, run() {} }),
    refund: command({
      summary: "Pay an order back",
      args: { id },
      run: (values, ctx) => ctx.ask.select(`Refund order ${values.id} to`, ["the same card", "store credit"]),
    }),
  },
});

const auth = { users: { ops: { password: await hashPassword("ops") } } };
const app = program({ name: "shop", version: "2.4.0", commands: { order } });
const server = await serve(app, { web: { port: 0 }, auth, limits: { graceTime: 0 } });
const browser = await launchBrowser();
try {
  const page = await browser.newPage({ viewport: { width: 800, height: 420 }, deviceScaleFactor: 1.5, colorScheme });
  const { run, until } = terminalOn(page);
  await page.goto(`http://127.0.0.1:${server.ports.web}/`);
  await logInOn(page, "ops");
  await until("shop>");
  await page.keyboard.type("order ?");
  await run("list | where status failed", "Porto");
  await run("order refund 47l3", "%");
  await run("order refund 4713", "store credit");
  await page.screenshot({ path });
} finally {
  await browser.close();
  await server.close();
}
