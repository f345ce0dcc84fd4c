import { entries, manifest } from "./scripts/project.js";

export default {
  preprocessor: "./scripts/knip-dev-workspace.js",
  // A file's signatures are written in its types, so those may be exported.
  ignoreExportsUsedInFile: { interface: true, type: true },
  // Optional peers are loaded on demand, and an adapter gives one function both a name and the default export.
  exclude: ["optionalPeerDependencies", "duplicates"],
  // These exports are called by name, in another process.
  ignoreIssues: { "src/cli/docs/inspector.ts": ["exports"], "src/plugins/workers/inside/main.ts": ["exports"] },
  workspaces: {
    ".": {
      entry: [
        // "!" marks what users install, which is all that --production looks at.
        ...entries.map(({ source }) => `${source}!`),
        "src/cli/main.ts!",
        "src/console/channels/ssh-bundled.ts!",
        "src/console/channels/web/page/main.ts!",
        // Many of these are started by their path, which no import shows.
        "{bench,fuzz,test}/**/*.{js,cjs,mjs,ts}",
        "matrix/rows/*.js",
        "matrix/{wine-preload.cjs,skips-reporter.js}",
        "examples/*/src/**/*.ts",
        "scripts/{picture,screenshot}.js",
        "scripts/jest-loader.cjs",
        "site/.vitepress/config.js",
        "vitest.config.js",
      ],
      project: ["src/**/*.ts!", "scripts/*.js"],
      // The programs of the system, and those of dev/ that package.json runs.
      ignoreBinaries: [
        "nginx",
        "openssl",
        "ping",
        "redis-cli",
        "redis-server",
        "unshare",
        "biome",
        "knip",
        "vitepress",
        "vitest",
      ],
    },
    dev: {
      ignoreDependencies: [
        // knip counts an import of these for the root, where they are peers: ours, or for zod the MCP SDK's.
        ...Object.keys(manifest.peerDependencies).filter((name) => !(name in manifest.devDependencies)),
        "zod",
        // The types of packages that the root lists.
        "@types/ssh2",
        "@types/vinyl",
        "@types/ws",
        // These are run, or loaded in a way that knip cannot follow.
        "@arethetypeswrong/cli",
        "@biomejs/biome",
        "gulp-cli",
        "liftoff",
        "micromatch3",
        "rxjs",
        "snapdragon-node",
        "vitepress",
      ],
    },
  },
};
