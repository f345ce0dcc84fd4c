import { command, t } from "bosun";
import { sum } from "../sum.js";

export default command({ args: { terms: t.int({ multiple: true }) }, run: ({ terms }) => sum(terms) });
