// What the smoke program must do wherever it runs. Each check is given a function that runs it with some words.
import assert from "node:assert/strict";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import ssh2 from "ssh2";
import cases from "./smoke/cases.json" with { type: "json" };

const CONFIGS = {
  json: '{ "greeting": "Ahoy" }',
  jsonc: '{ "greeting": "Ahoy", /* a comment */ }',
  yaml: "greeting: Ahoy",
  toml: 'greeting = "Ahoy"',
  ts: 'const greeting: string = "Ahoy";\nexport default { greeting };',
};

const checks = {
  ...Object.fromEntries(
    Object.entries(cases).map(([name, { args, ...expected }]) => [
      name,
      async (smoke) => expectRun(await smoke(args), expected),
    ]),
  ),

  ...Object.fromEntries(
    Object.entries(CONFIGS).map(([kind, content]) => [
      `config-${kind}`,
      async (smoke, project) => {
        project.write({ [`settings.${kind}`]: content });
        const result = await smoke(["--config", project.path(`settings.${kind}`), "greet", "Ada"]);
        expectRun(result, { stdout: "Ahoy, Ada!\n" });
      },
    ]),
  ),

  async shell(smoke) {
    const result = await smoke(["shell"], { input: "greet Ada\nrows | include two\nthread 1 2\nlog\n" });
    expectRun(result, { stdout: "Hello, Ada!\ntwo       2\n3 on a thread\nlogged\n" });
  },

  async daemon(smoke) {
    await withDaemon(smoke, [], async () => {
      const session = await smoke(["attach"], { input: "greet Ada\nlog\n" });
      expectRun(session, { stdout: "Hello, Ada!\nlogged\n" });
      expectRun(await smoke(["where"]), { stdout: "in the daemon\n" });
      expectRun(await smoke(["daemon", "stop"]), { stdout: "Stopped\n" });
      expectRun(await smoke(["where"]), { stdout: "here\n" });
    });
  },

  async ssh(smoke) {
    await withDaemon(smoke, ["--ssh-port", "0"], async ({ ssh: { host, port } }) => {
      const client = new ssh2.Client().connect({ host, port, username: "ada" });
      try {
        await once(client, "ready");
        const channel = await new Promise((resolve, reject) =>
          client.exec("thread 1 2", (error, opened) => (error ? reject(error) : resolve(opened))),
        );
        assert.equal(await text(channel), "3 on a thread\n");
      } finally {
        client.end();
      }
    });
  },

  async "daemon-kill"(smoke) {
    await withDaemon(smoke, [], async () => {
      expectRun(await smoke(["daemon", "stop", "--force"]), { stdout: "Stopped\n" });
      expectRun(await smoke(["daemon", "status"]), { code: 3, stdout: "Not running\n" });
    });
  },
};

/** Runs the checks one by one, and throws one error for all that fail. */
export async function runChecks(smoke, project, { only = Object.keys(checks), except = [] }) {
  const unknown = [...only, ...except].find((name) => !(name in checks));
  if (unknown) throw new Error(`there is no check "${unknown}"`);
  const failures = [];
  for (const name of only.filter((one) => !except.includes(one))) {
    await checks[name](smoke, project).catch((error) => failures.push(`${name}: ${error.message}`));
    // The rest would only say again that the program does not start.
    if (name === "greet" && failures.length) break;
  }
  if (failures.length) throw new Error(failures.join("\n"));
}

/** Compares a run with what is expected of it, which by default is a success with no output. */
export function expectRun(result, expected) {
  assert.deepEqual(result, { code: 0, stdout: "", stderr: "", ...expected });
}

async function withDaemon(smoke, words, use) {
  try {
    const started = await smoke(["daemon", "start", "--json", ...words]);
    assert.equal(started.code, 0, `daemon start: ${started.code}\n${started.stderr}`);
    await use(JSON.parse(started.stdout));
  } finally {
    await smoke(["daemon", "stop", "--force"]);
  }
}
