const { dest, src } = require("gulp");

exports.default = (done) => done();
exports.copy = () => src("in/**/*.txt", { encoding: false }).pipe(dest("out"));
