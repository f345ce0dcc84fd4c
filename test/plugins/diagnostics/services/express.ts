import type { AddressInfo } from "node:net";
import express from "express";
import { askWarehouse, buildReport, rememberVisit, scoreProducts } from "./faults.js";

const shop = express
  .Router()
  .get("/search", (_, response) => response.json(scoreProducts()))
  .get("/visit", (_, response) => response.json(rememberVisit()))
  .get("/report", (_, response) => response.json(buildReport()))
  .get("/stock/:product", async (_, response) => response.json(await askWarehouse()))
  .get("/pages/:page", (_, response) => response.json("welcome"));

const server = express()
  .use("/shop", shop)
  .listen(0, "127.0.0.1", () => console.log(String((server.address() as AddressInfo).port)));
