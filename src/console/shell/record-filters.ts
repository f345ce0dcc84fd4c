import type { Filter } from "../../core/tree/plugin.js";
import { t } from "../../core/tree/types.js";
import { chooseFields } from "../../support/records/choose.js";
import { completeField } from "../../support/records/complete.js";
import { csv } from "../../support/records/csv.js";
import { sortBy } from "../../support/records/sort.js";
import { where } from "../../support/records/where.js";
import { yaml } from "../../support/records/yaml.js";
import { recordFilter } from "./filter.js";
import { compile } from "./patterns.js";

const field = { placeholder: "field", complete: completeField };

/** The filters that work on a command's result, before it has become lines. */
export const RECORD_FILTERS = {
  where: recordFilter({
    summary: "Show only the records that meet a condition",
    args: {
      field: t.string({ ...field, help: "The field to look at" }),
      value: t.string({
        multiple: true,
        optional: true,
        placeholder: "value",
        help: "Its value, perhaps after != < <= > >=, or ~ or !~ for a pattern",
      }),
    },
    options: { ignoreCase: t.flag({ short: "i", help: "Ignore letter case" }) },
    view: async ({ field, value, ignoreCase }) => ({
      steps: [await where([field, ...value], ignoreCase, (pattern) => compile(pattern, ignoreCase))],
    }),
  }),
  sort: recordFilter({
    summary: "Sort the records",
    args: {
      fields: t.string({
        ...field,
        multiple: true,
        separator: ",",
        optional: true,
        help: "What to sort by; age:desc reverses one",
      }),
    },
    options: { reverse: t.flag({ short: "r", help: "Put the largest first" }) },
    view: ({ fields, reverse }) => ({ steps: [sortBy(fields, reverse)] }),
  }),
  fields: recordFilter({
    summary: "Show only some fields of the records",
    args: { fields: t.string({ ...field, multiple: true, separator: ",", help: "The fields, in order" }) },
    view: ({ fields }) => ({ steps: [chooseFields(fields)] }),
  }),
  csv: recordFilter({ summary: "Show the result as CSV", view: () => ({ format: csv }) }),
  yaml: recordFilter({ summary: "Show the result as YAML", view: () => ({ format: yaml }) }),
} satisfies Record<string, Filter>;
