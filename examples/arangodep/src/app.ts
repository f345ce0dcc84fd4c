import { lazy, program } from "bosun";
import { shell } from "bosun/shell";
import { login } from "./login.js";

const version = "1.0.0";

export const app = program({
  name: "arangodep",
  version,
  summary: "Deploys files, modules and routes to ArangoDB",
  banner: `ArangoDB deployment tool version ${version}`,
  keywords: true,
  commands: {
    app: lazy({ summary: "Deploy application", load: () => import("./deploy/commands.js") }),
    modules: lazy({ summary: "Deploy modules", load: () => import("./modules.js") }),
    routes: lazy({ summary: "Configure routing", load: () => import("./routes.js") }),
  },
  plugins: [login, shell()],
});
