export default (app) => {
  app.task("default", (_, done) => done());
};
