import { alone, checkSsh, smokeBundle } from "../bundles.js";
import { fromNpm } from "../runtimes.js";

export default async function (project) {
  const [bun] = await Promise.all([fromNpm("bun@1", "bun/bin/bun.exe"), project.install()]);
  const compile = async (file, ...flags) => {
    const build = [bun, "build", "--compile", "src/main.ts", "--outfile", file, ...flags];
    await project.must(build, { env: { DO_NOT_TRACK: "1" } });
    return [alone(project, file)];
  };
  await smokeBundle(project, await compile("smoke.exe"));
  await checkSsh(project, await compile("ssh.exe", "--conditions=bosun-ssh", "--external", "*.node"));
}
