import { plugin } from "../../core/run/define.js";
import type { Plugin } from "../../core/tree/plugin.js";
import { t } from "../../core/tree/types.js";
import { completeField } from "../../support/records/complete.js";
import type { Format } from "../../support/records/records.js";

/** The options of `formats()`, with which a program adds output formats of its own. */
export interface FormatsOptions {
  /** More formats for `--output`, by name. One named `yaml` or `csv` replaces the built-in one. */
  readonly formats?: Readonly<Record<string, Format>>;
}

/** Gives every command `--output`, `--fields` and `--sort`, unless it has an option of that name itself. */
export function formats({ formats: own = {} }: FormatsOptions = {}): Plugin {
  for (const [name, format] of Object.entries(own)) {
    if (name === "table" || name === "json") throw new TypeError(`formats(): "${name}" cannot be replaced`);
    if (typeof format !== "function") throw new TypeError(`formats(): the format "${name}" is not a function`);
  }
  const names = [...new Set(["table", "json", "yaml", "csv", ...Object.keys(own)])];
  const fieldList = { multiple: true, separator: ",", placeholder: "field", complete: completeField } as const;
  return plugin({
    name: "formats",
    optionsGiveWay: true,
    options: {
      output: t.choice(names, { short: "o", default: "table", help: "How to write the result" }),
      fields: t.string({ ...fieldList, help: "Show only these fields" }),
      sort: t.string({ ...fieldList, help: "Sort by these fields; age:desc reverses one" }),
    },
    // This is the first hook of a run, so that even the errors of the later ones are JSON when that is asked for.
    async context(ctx, wishes) {
      const { output, fields, sort } = wishes;
      if (output !== "table" || fields.length || sort.length) (await import("./present.js")).present(ctx, wishes, own);
      return {};
    },
  });
}
