import assert from "node:assert/strict";
import { nodeOf } from "../runtimes.js";

export default async function (project) {
  await project.install();
  await project.compile();
  // The oldest of each line that `engines` admits, and a later line.
  for (const version of ["20.19", "22.12", "24"]) await project.smoke([await nodeOf(version), "dist/main.js"]);

  // Like 21 and 22.2, it lacks process.getBuiltinModule.
  for (const words of [["dist/main.js"], ["--eval", 'require("bosun")']]) {
    const { code, stderr } = await project.run([await nodeOf("20.12"), ...words]);
    assert.equal(code, 1);
    assert.match(stderr, /^Error: bosun needs Node \^20\.19 \|\| >=22\.12, and this is v20\.12\.\d+\. Install/m);
  }
}
