import { command, group, program, t } from "bosun";

/** A command whose result is its values, and which prints nothing. */
export function echo(spec = {}) {
  return command({ ...spec, run: (values) => values, text: () => "" });
}

/** A small appliance, for the tests of both grammars. */
export function router(settings = {}) {
  return program({
    name: "mytool",
    version: "1.0.0",
    keywords: true,
    commands: {
      route: group({
        summary: "Network routes",
        commands: {
          add: echo({
            summary: "Add route",
            args: { network: t.ipv4({ help: "Network address" }) },
            options: { netmask: t.ipv4({ help: "Netmask" }), gateway: t.ipv4({ help: "Gateway address", short: "g" }) },
          }),
          show: command({ summary: "Show routes", run: () => "no routes" }),
          shutdown: command({ summary: "Stop routing", run: () => "stopped" }),
        },
      }),
      modules: group({
        summary: "Loadable modules",
        commands: {
          add: echo({ args: { file: t.string() }, options: { path: t.string(), force: t.flag() } }),
          fetch: echo({ options: { url: t.url({ short: "u" }) } }),
        },
      }),
    },
    ...settings,
  });
}
