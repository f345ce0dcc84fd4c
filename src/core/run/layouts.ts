import { screenOf } from "../../support/process/direct.js";
import { painterFor } from "../../support/text/colour.js";
import { columnsByField } from "../../support/text/columns.js";
import { itemLayout, layOut } from "../../support/text/layout.js";
import type { LayOut } from "./caller.js";
import type { RunContext } from "./context.js";

/** How a run's result, or each item of its stream, becomes text. What a command's `text` has made stands by itself. */
export function layoutFor(ctx: RunContext, isFromText: boolean, isStream: boolean): LayOut {
  const screen = screenOf(ctx.caller, "stdout");
  const look = {
    columns: columnsByField(isFromText ? undefined : ctx.shownColumns),
    width: (screen.isTTY && screen.columns) || undefined,
    paint: painterFor(screen, ctx.env),
  };
  return isStream && !isFromText ? itemLayout(look) : (value) => layOut(value, look);
}
