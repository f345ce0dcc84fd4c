import { command, lazy, plugin, program, t } from "bosun";
import { config } from "bosun/launch";
import { options } from "./options.js";

const shortVersion = plugin({
  name: "short-version",
  options: { version: t.flag({ short: "v", help: "Show the version" }) },
});

export const app = program({
  name: "outside",
  version: "1.0.0",
  summary: "The weather, now and for the next ten days",
  options,
  commands: {
    today: lazy({ summary: "Show the weather for today", load: () => import("./today.js") }),
    forecast: lazy({ summary: "Show the 10-day forecast", load: () => import("./forecast.js") }),
    version: command({ summary: "Show the version", run: (_, ctx) => ctx.program.version }),
  },
  plugins: [config({ env: "OUTSIDE_CONFIG" }), shortVersion],
});
