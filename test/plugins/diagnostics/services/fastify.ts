import fastify from "fastify";
import { askWarehouse, buildReport, rememberVisit, scoreProducts } from "./faults.js";

const app = fastify().register(
  async (shop) => {
    shop.get("/search", async () => scoreProducts());
    shop.get("/visit", async () => rememberVisit());
    shop.get("/report", async () => buildReport());
    shop.get("/stock/:product", () => askWarehouse());
    shop.get("/pages/:page", async () => "welcome");
  },
  { prefix: "/shop" },
);

console.log(new URL(await app.listen({ port: 0, host: "127.0.0.1" })).port);
