import { t } from "bosun";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { deferred } from "../../helpers/promises.js";
import { accept, replying, serveOne, texts } from "./connect.js";

const confirming = { run: (_values, { ask }) => ask.confirm("Sure?", { option: "yes" }) };

function fakeTimers() {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => vi.useRealTimers());
}

describe.each(["older", "current"])("with a client that is %s", (era) => {
  test("a command runs once, however many questions it asks", async () => {
    const run = vi.fn(async (_values, { ask, print }) => {
      print("before");
      return [await ask.confirm("Sure?"), ...(await Promise.all([ask.text("One?"), ask.text("Two?")]))];
    });
    const onForm = ({ message }) => accept(message === "Sure?" || message.toLowerCase());
    const { go } = await serveOne({ run }, { era, onForm });
    expect(texts(await go())).toEqual(['[true,"one?","two?"]', "before"]);
    expect(run).toHaveBeenCalledTimes(1);
  });

  test("an answer that validate refuses is asked for again, with the reason", async () => {
    const run = (_values, { ask }) => ask.text("Name?", { validate: (name) => name !== "Name?" || "not that" });
    const { go } = await serveOne({ run }, { era, onForm: ({ message }) => accept(message) });
    expect(texts(await go())).toEqual(["% not that\nName?"]);
  });

  test("an answer that validate refuses is asked for again, with the reason", async () => {
    const validate = (name) => name === "eth0" || "there is no such interface";
    const messages = [];
    const onForm = ({ message }) => accept(messages.push(message) === 1 ? "eth9" : "eth0");
    const { go } = await serveOne({ run: (_values, { ask }) => ask.text("Name?", { validate }) }, { era, onForm });
    expect(texts(await go())).toEqual(["eth0"]);
    expect(messages).toEqual(["Name?", "% there is no such interface\nName?"]);
  });

  test("declining cancels the command", async () => {
    const { go } = await serveOne(confirming, { era, onForm: () => ({ action: "decline" }) });
    expect(await go()).toMatchObject({ isError: true, content: [{ text: "cancelled" }] });
  });

  test.each([
    [(ask) => ask.confirm("Q"), "no", "true or false"],
    [(ask) => ask.text("Q"), 1, "text"],
    [(ask) => ask.select("Q", ["a", "b"]), "c", "one of a, b"],
    [(ask) => ask.multiSelect("Q", ["a", "b"]), ["a", "c"], "a list of any of a, b"],
  ])("an answer that the form did not offer never reaches the handler (%#)", async (put, answer, expected) => {
    const { go } = await serveOne({ run: (_values, { ask }) => put(ask) }, { era, onForm: () => accept(answer) });
    expect(texts(await go())).toEqual([`the answer to "Q" must be ${expected}`]);
  });

  test("without forms, the error names the option that answers", async () => {
    const { go } = await serveOne(confirming, { era, capabilities: { elicitation: { url: {} } } });
    expect(texts(await go())).toEqual(['cannot ask "Sure?" without a terminal. Pass --yes']);
  });
});

describe("an older client", () => {
  test("of 2025-06-18 gets only the fields that its revision has", async () => {
    const choices = ["a", { value: "b", label: "Bee" }];
    const run = async (_values, { ask }) => [
      await ask.select("Which?", choices, { default: "a" }),
      await ask.multiSelect("Which more?", choices, { default: ["a"] }),
    ];
    const schemas = [];
    const onForm = ({ requestedSchema }) =>
      schemas.push(requestedSchema) && { action: "accept", content: { choice2: true } };
    const { go } = await serveOne({ run }, { era: "2025-06-18", onForm });
    expect((await go()).structuredContent).toEqual({ result: ["a", ["a", "b"]] });
    const description = 'The default is "a"';
    expect(schemas.map(({ properties }) => properties)).toEqual([
      { answer: { type: "string", title: "Which?", description, enum: ["a", "b"], enumNames: ["a", "Bee"] } },
      {
        choice1: { type: "boolean", title: "a", default: true },
        choice2: { type: "boolean", title: "Bee", default: false },
      },
    ]);
  });

  test("of a revision without forms is not asked", async () => {
    const { go } = await serveOne(confirming, { era: "2025-03-26", onForm: () => accept(true) });
    expect((await go()).structuredContent.error.code).toBe("no-terminal");
  });

  test("that fails to show a form has its reason told", async () => {
    const { go } = await serveOne(confirming, { onForm: () => Promise.reject(new Error("no window")) });
    expect(texts(await go())).toEqual(["the client could not ask its user: no window"]);
  });

  test("has its form withdrawn after ten minutes", async () => {
    const shown = deferred();
    const { go } = await serveOne(confirming, { onForm: (_form, signal) => new Promise(() => shown.resolve(signal)) });
    fakeTimers();
    const call = go({}, { timeout: 3_600_000 });
    const signal = await shown.promise;
    vi.advanceTimersByTime(600_000);
    expect(texts(await call)).toEqual(['no answer to "Sure?" came in 10 minutes']);
    expect(signal.aborted).toBe(true);
  });
});

describe("a parked command", () => {
  async function parking() {
    const [started, cleaned] = [[], []];
    const run = async ({ n }, { ask, defer }) => {
      started.push(n);
      defer(() => cleaned.push(n));
      return [n, await ask.confirm("Sure?")];
    };
    const capabilities = { elicitation: { form: {} } };
    const server = await serveOne({ args: { n: t.int() }, run }, { era: "current", capabilities });
    const go = (n, more) => server.round({ name: "go", arguments: { n }, ...more });
    return { ...server, go, started, cleaned };
  }
  const GONE = "no call waits for this answer";

  test("takes its answer once", async () => {
    const { go, started } = await parking();
    const reply = replying(await go(1), true);
    expect(texts(await go(1, reply))).toEqual(["[1,true]"]);
    await expect(go(1, reply)).rejects.toThrow(GONE);
    await expect(go(1, { inputResponses: reply.inputResponses })).rejects.toThrow(GONE);
    expect(started).toEqual([1]);
  });

  test("refuses an answer that comes with other arguments, and still waits", async () => {
    const { go } = await parking();
    const reply = replying(await go(1), true);
    await expect(go(2, reply)).rejects.toThrow("the tool and the arguments of the call that asked");
    expect(texts(await go(1, reply))).toEqual(["[1,true]"]);
  });

  test("asks again if the call is repeated with no answer", async () => {
    const { go, started } = await parking();
    const { requestState } = await go(1);
    expect(texts(await go(1, replying(await go(1, { requestState }), false)))).toEqual(["[1,false]"]);
    expect(started).toEqual([1]);
  });

  test("is cancelled after ten minutes", async () => {
    const { go, started, cleaned } = await parking();
    fakeTimers();
    const reply = replying(await go(1), true);
    await vi.advanceTimersByTimeAsync(600_000);
    await expect(go(1, reply)).rejects.toThrow(GONE);
    expect([started, cleaned]).toEqual([[1], [1]]);
  });

  test("makes way once it is the oldest of seventeen", async () => {
    const { go, cleaned } = await parking();
    const replies = [];
    for (let n = 0; n < 17; n++) replies.push(replying(await go(n), true));
    await expect(go(0, replies[0])).rejects.toThrow(GONE);
    expect(texts(await go(1, replies[1]))).toEqual(["[1,true]"]);
    expect(cleaned).toEqual([0, 1]);
  });

  test("is cleaned up when the server ends", async () => {
    const { go, stdin, ended, cleaned } = await parking();
    await go(1);
    stdin.end();
    expect([await ended, cleaned]).toEqual([0, [1]]);
  });

  test("that ends without its answer gives its result to the repeated call", async () => {
    const impatience = deferred();
    const run = (_values, { ask }) => Promise.race([ask.text("Name?"), impatience.promise]);
    const { round, names } = await serveOne({ run }, { era: "current", capabilities: { elicitation: {} } });
    const reply = replying(await round({ name: "go" }), "late");
    impatience.resolve("nobody");
    await names();
    expect(texts(await round({ name: "go", ...reply }))).toEqual(["nobody"]);
  });
});
