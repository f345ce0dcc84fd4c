// An HTTP service that knows nothing of bosun. It answers each message with its resident memory.
import { createServer } from "node:http";

const orders = Array.from({ length: 20 }, (_, id) => ({ id, status: "paid", total: id * 3.5 }));
const findOrders = async () => orders;

const server = createServer(async (_request, response) => {
  response.setHeader("content-type", "application/json").end(JSON.stringify(await findOrders()));
});
server.listen(0, "127.0.0.1", () => process.send({ http: server.address().port }));
process.on("message", () => process.send(process.memoryUsage.rss())).on("disconnect", () => process.exit());
