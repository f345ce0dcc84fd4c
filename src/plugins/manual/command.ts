import { readManual } from "../../core/plugin/manual.js";
import { describeProgram } from "../../core/plugin/manual-json.js";
import { command, group } from "../../core/run/define.js";
import { jsonText } from "./json.js";
import { manualDate, wholeManPage } from "./man.js";
import { markdown } from "./markdown.js";

export default group({
  commands: {
    man: command({
      summary: "Print the manual as one man page",
      run: async (_values, ctx) => wholeManPage(await readManual(ctx.program), manualDate(ctx.env)),
    }),
    markdown: command({
      summary: "Print the manual as Markdown",
      run: async (_values, ctx) => markdown(await readManual(ctx.program)),
    }),
    json: command({
      summary: "Print the tree of commands as JSON",
      run: async (_values, ctx) => describeProgram(await readManual(ctx.program)),
      text: jsonText,
    }),
  },
});
