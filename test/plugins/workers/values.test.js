import { invoke } from "bosun/testing";
import { describe, expect, onTestFinished, test as plainTest } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { createApp } from "./fixtures/app.js";
import { startRedis, startWorker, testWithRedis } from "./rig.js";

describe.each(["inline", "thread", "process", "queue"])("%s", (executor) => {
  (executor === "queue" ? testWithRedis : plainTest)("inputs, maps and hints cross", async () => {
    const options = { threads: 1, processes: 1 };
    if (executor === "queue") {
      const redis = await startRedis();
      options.redis = redis.url;
      const worker = await startWorker(options);
      onTestFinished(() => worker.stop().then(redis.stop));
    }
    const app = createApp(executor, options);
    const cwd = tempFolder({ "a.json": "[1]", "b.json": "{" });
    const { value } = await invoke(app, "read a.json - --limit ram=1kB", { cwd, stdin: "2" });
    expect(value).toEqual({ "a.json": [1], "-": 2, limit: { ram: 1000 } });
    expect((await invoke(app, "read b.json", { cwd })).stderr).toMatch(/^app: cannot read "b.json": it is not JSON/);
    expect((await invoke(app, "read")).stderr).toBe("app: nothing to read\nhint: Name a file\n");
  });
});
