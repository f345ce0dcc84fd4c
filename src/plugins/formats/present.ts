import { runOf } from "../../core/plugin/run.js";
import type { View } from "../../core/run/view.js";
import type { Context } from "../../core/tree/context.js";
import { chooseFields } from "../../support/records/choose.js";
import { csv } from "../../support/records/csv.js";
import type { Format, Step } from "../../support/records/records.js";
import { sortBy } from "../../support/records/sort.js";
import { yaml } from "../../support/records/yaml.js";

interface Wishes {
  readonly output: string;
  readonly fields: readonly string[];
  readonly sort: readonly string[];
}

/** Has the run's result shown as the options say. */
export function present(ctx: Context, { output, fields, sort }: Wishes, own: Readonly<Record<string, Format>>): void {
  const all: Record<string, View["format"]> = { table: undefined, json: "json", yaml, csv, ...own };
  const steps: Step[] = [];
  // Sorting comes first, so that it can use a field which is not shown.
  if (sort.length) steps.push(sortBy(sort));
  if (fields.length) steps.push(chooseFields(fields));
  runOf(ctx).present({ steps, format: all[output] });
}
