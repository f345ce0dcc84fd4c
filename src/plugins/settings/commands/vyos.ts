import { command, group } from "../../../core/run/define.js";
import type { Child } from "../../../core/tree/spec.js";
import { t } from "../../../core/tree/types.js";

/** `set terminal length 0` and `set terminal width 512`, which automation for VyOS sends as it connects. */
export function vyosGroup(): Child {
  const size = (key: "length" | "width"): Child =>
    command({
      args: { size: t.int({ min: 0, max: 2048 }) },
      run: ({ size }, ctx) => ctx.session?.setTerminal({ [key]: size }),
    });
  const terminal = group({ mode: false, commands: { length: size("length"), width: size("width") } });
  return group({ mode: false, commands: { terminal } });
}
