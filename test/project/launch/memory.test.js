import { expect, test } from "vitest";
import { tempProject } from "../../helpers/files.js";
import { node } from "../../helpers/process.js";

const MIB = 1024 * 1024;
const LIMIT = "more than 500,000 tokens, the limit for YAML and TOML; split the file, or use JSON";
const lines = (length, line) => Array.from({ length }, (_, index) => line(index)).join("\n");

test.each([
  ["7 MiB of YAML", "a.yaml", () => lines(300_000, (n) => `key${n}: value ${n}`), `a.yaml:100001: ${LIMIT}`],
  ["dense YAML just below the limit", "a.yaml", () => `a: [${"1,".repeat(249_990)}]`, "loaded"],
  ["7 MiB of text in YAML", "a.yaml", () => `a: |\n${` ${"x".repeat(62)}\n`.repeat((7 * MIB) / 64)}`, "loaded"],
  ["YAML with millions of faults", "a.yaml", () => `a: "${"\\q".repeat(3 * MIB)}"`, "Invalid escape sequence"],
  ["7 MiB of TOML tables", "a.toml", () => lines(55_000, (n) => `k${n}${".a".repeat(60)} = 1`), LIMIT],
  ["7 MiB of JSON lists", "a.json", () => `{ "a": [${"[[[[[[[[1]]]]]]]],".repeat((7 * MIB) / 18)}] }`, "loaded"],
])(
  "%s ends within a heap of 512 MB",
  async (_, name, text, expected) => {
    const cwd = tempProject({
      [name]: text(),
      "app.js": `import { loadConfig } from "bosun/launch";
        console.log(await loadConfig("${name}").then(() => "loaded", (error) => error.message));`,
    });
    expect((await node(["--max-old-space-size=512", "app.js"], { cwd })).stdout).toContain(expected);
  },
  60_000,
);
