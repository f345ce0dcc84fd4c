import { command, group, t } from "bosun";
import { exactly } from "./exact.js";

const port = { args: { id: t.int() }, options: { verbose: t.flag() } };

const up = command({
  inherits: port,
  options: { quiet: t.flag() },
  rules: [{ conflicts: ["quiet", "verbose"] }],
  run: (values) => exactly<{ id: number; quiet: boolean; verbose: boolean }>()(values),
});

const down = command({
  // @ts-expect-error without `inherits`, a handler knows only its own parameters
  run: (values) => values.id,
});

group({ ...port, commands: { up, down }, run: (values) => exactly<{ id: number; verbose: boolean }>()(values) });
