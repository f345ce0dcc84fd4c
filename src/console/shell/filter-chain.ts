import { missingCommand } from "../../core/parse/mistakes.js";
import { Resolution } from "../../core/parse/values.js";
import { asCommandError, type View } from "../../core/run/view.js";
import { UsageError } from "../../core/tree/errors.js";
import type { Filter } from "../../core/tree/plugin.js";
import type { Step } from "../../support/records/records.js";
import type { Destination, RecordFilter, Redirection } from "./filter.js";
import type { Stage } from "./piping.js";
import type { Reading } from "./resolve.js";
import type { Session } from "./session.js";

/** The filters after one command. The first may work on its records, and the rest work on the lines that those make. */
export class FilterChain implements View {
  readonly steps: Step[] = [];
  format: View["format"];
  readonly stages: Stage[] = [];
  /** Opens what takes the output in place of the screen, if the last filter does. */
  redirect: ((session: Session, controller: AbortController) => Destination) | undefined;
  /** The first filter that needs text, or makes it. */
  private textFrom: string | undefined;

  async add({ scanner, ...reading }: Reading): Promise<void> {
    if ("error" in reading) throw reading.error;
    const { transform, view, redirect } = scanner.node as unknown as Partial<Filter & RecordFilter & Redirection>;
    if (!transform && !view && !redirect) throw missingCommand(scanner);
    const resolution = new Resolution(scanner, [scanner.node], {});
    await resolution.settle();
    const values = resolution.complete() as never;
    const name = scanner.path.join(" ");
    if (this.redirect)
      throw new UsageError(`nothing is left for ${name}: the filter before it takes all the output. Put it earlier`, {
        code: "syntax",
        index: 0,
      });
    if (redirect) {
      this.redirect = (session, controller) => redirect(values, session, controller);
      return;
    }

    // A filter that can do both takes records only from another filter, as it has always taken a command's lines.
    if (transform && !(view && this.steps.length && !this.textFrom)) {
      this.stages.push((lines) => transform(lines, values));
      this.textFrom ??= name;
      return;
    }
    try {
      this.join(name, (await view?.(values)) as View);
    } catch (error) {
      throw asCommandError(error);
    }
  }

  private join(name: string, { steps = [], format }: View): void {
    // `json` may stand anywhere, and the filters before it then read JSON.
    const isLate = this.textFrom && !(format === "json" && typeof this.format !== "function");
    if (isLate) {
      const message = `${name} works on records, and after ${this.textFrom} there is only text. Put it earlier`;
      const clash = `${name} and ${this.textFrom} are both formats. Choose one`;
      throw new UsageError(format && this.format ? clash : message, { code: "not-records", index: 0 });
    }
    this.steps.push(...steps);
    if (!format) return;
    this.format = format;
    this.textFrom ??= name;
  }
}
