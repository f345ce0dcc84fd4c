import { lazy, program } from "bosun";
import { completion } from "bosun/completion";
import { daemon } from "bosun/daemon";
import { config } from "bosun/launch";
import { manual } from "bosun/manual";
import { mcp } from "bosun/mcp";
import { shell } from "bosun/shell";
import { workers } from "bosun/workers";

export const app = program({
  name: "mytool",
  version: "1.0.0",
  summary: "A router's console, over tables of its own",
  banner: "Mytool v.1.0.0",
  keywords: true,
  commands: {
    route: lazy({ summary: "Network routes", load: () => import("./route.js") }),
    arp: lazy({ summary: "Address resolution", load: () => import("./arp.js") }),
    egp: lazy({ summary: "Exterior gateway protocols", load: () => import("./egp.js") }),
    icmp: lazy({ summary: "Icmp utility", load: () => import("./icmp.js") }),
    configure: lazy({ summary: "Change the configuration", role: "admin", load: () => import("./configure.js") }),
  },
  plugins: [
    config(),
    shell(),
    daemon({ telnet: { port: 2323 }, forward: true }),
    completion(),
    manual(),
    mcp(),
    workers({ redis: process.env.MYTOOL_REDIS }),
  ],
});
