import { dest, src } from "bosun/tasks";

export default (app) => {
  app.task("default", (_, done) => done());
  app.task("copy", () => src("in/**/*.txt").pipe(dest("out")));
};
