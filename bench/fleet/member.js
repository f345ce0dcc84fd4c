import { command, program } from "bosun";
import { serve } from "bosun/daemon";
import Redis from "ioredis";

const SECRET = "a secret for the benchmark, and for nothing else";

/** One member, and beside it the least that could stand in for it: a subscriber that publishes an answer. */
export async function startMember(redis, name, options) {
  const app = program({ name: "bench", commands: { ping: command({ run: () => ({ ok: true }) }) } });
  const server = await serve(app, { fleet: { redis, secret: SECRET, name }, ...options });
  const [listener, writer] = [new Redis(redis), new Redis(redis)];
  listener.on("messageBuffer", (_, request) => writer.publish("answers", Buffer.alloc(request.readUInt16BE())));
  await listener.subscribe("requests");
  return async () => {
    for (const client of [listener, writer]) client.disconnect();
    await server.close();
  };
}
