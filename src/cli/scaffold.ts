export interface Wishes {
  /** A valid package name, so it needs no escaping. */
  readonly name: string;
  readonly shell: boolean;
  readonly daemon: boolean;
}

/** The files of a new program, by path. */
export function scaffold(wishes: Wishes): Record<string, string> {
  return {
    "package.json": json(manifest(wishes)),
    "tsconfig.json": json(TSCONFIG),
    ".gitignore": "node_modules/\ndist/\n",
    "README.md": readme(wishes),
    "src/app.ts": app(wishes),
    "src/main.ts": MAIN,
    "test/app.test.ts": TEST,
  };
}

function json(value: object): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

/** bosun is not listed: the name on npm is not ours. Installing its tarball or git URL adds it. */
function manifest({ name }: Wishes): object {
  return {
    name,
    version: "0.1.0",
    type: "module",
    bin: { [name]: "dist/src/main.js" },
    files: ["dist/src"],
    engines: { node: "^20.19 || >=22.12" },
    scripts: {
      build: "tsc",
      prepare: "tsc",
      start: "node dist/src/main.js",
      test: "tsc && cd dist && node --test",
    },
    devDependencies: { "@types/node": "^20.19.0", typescript: "^7.1.2" },
  };
}

const TSCONFIG = {
  compilerOptions: {
    target: "es2023",
    module: "nodenext",
    types: ["node"],
    strict: true,
    rootDir: ".",
    outDir: "dist",
  },
  include: ["src", "test"],
};

function readme({ name, shell, daemon }: Wishes): string {
  const lines = [
    "npm install <bosun's tarball or git URL>",
    "npm test                     # builds, then runs the tests",
    "npm start -- greet world",
    shell && "npm start                    # the shell",
    daemon && "npm start -- daemon start",
    daemon && "npm start -- attach",
    daemon && "npm start -- daemon stop",
  ];
  return `# ${name}\n\nThe commands are in \`src/app.ts\`.\n\n\`\`\`sh\n${lines.filter(Boolean).join("\n")}\n\`\`\`\n`;
}

function app({ name, ...wanted }: Wishes): string {
  const plugins = (["shell", "daemon"] as const).filter((plugin) => wanted[plugin]);
  const imports = plugins.map((plugin) => `import { ${plugin} } from "bosun/${plugin}";\n`).join("");
  const listed = plugins.length ? `  plugins: [${plugins.map((plugin) => `${plugin}()`).join(", ")}],\n` : "";
  return `import { command, program, t } from "bosun";
${imports}
const greet = command({
  summary: "Greet someone",
  args: { name: t.string({ help: "Who to greet" }) },
  options: { loud: t.flag({ help: "Use capitals", short: "l" }) },
  run({ name, loud }) {
    const greeting = \`Hello, \${name}!\`;
    return loud ? greeting.toUpperCase() : greeting;
  },
});

export const app = program({
  name: "${name}",
  version: "0.1.0",
  commands: { greet },
${listed}});
`;
}

const MAIN = `#!/usr/bin/env node
import { app } from "./app.js";

await app.main();
`;

const TEST = `import assert from "node:assert/strict";
import { test } from "node:test";
import { invoke } from "bosun/testing";
import { app } from "../src/app.js";

test("greet says hello", async () => {
  const { stdout } = await invoke(app, "greet world");
  assert.equal(stdout, "Hello, world!\\n");
});

test("greet needs a name", async () => {
  const { code } = await invoke(app, "greet");
  assert.equal(code, 2);
});
`;
