import { alone, checkSsh } from "../bundles.js";
import { bundle, checkEsbuild, WITH_SSH } from "../esbuild.js";

export default async function (project) {
  await project.install();
  // Where npm finds a compiler, it builds this addon. esbuild would stop at the name, whatever the file holds.
  const addon = "node_modules/ssh2/lib/protocol/crypto/build/Release/sshcrypto.node";
  project.write({ [addon]: "" });
  await checkEsbuild(project);

  for (const format of ["cjs", "esm"]) {
    // A plain bundle has SSH where it can find ssh2.
    const plain = await bundle(project, "src/main.ts", format);
    await checkSsh(project, [process.execPath, project.path(plain)]);

    const whole = await bundle(project, "src/main.ts", format, WITH_SSH);
    await checkSsh(project, [process.execPath, alone(project, whole)]);
  }
}
