// Node looks for "bosun/register" from the working folder, and does not start if it is not there. A child inherits the
// flag, through NODE_OPTIONS or `fork`, and may be given any folder.

const IN_OPTIONS = /(^|\s)(--import|--require|-r)(=|\s+)("?)bosun\/register\4(?=\s|$)/g;
const NAME = "bosun/register";

/** Makes the flags that a child inherits name this very file. */
export function pinForChildren(url: string): void {
  const placeFor = (flag: string): string =>
    flag === "--import" ? url : process.getBuiltinModule("node:url").fileURLToPath(url);
  const { env, execArgv } = process;

  if (env.NODE_OPTIONS?.includes(NAME)) {
    env.NODE_OPTIONS = env.NODE_OPTIONS.replace(
      IN_OPTIONS,
      (_, space, flag, joiner) => `${space}${flag}${joiner}${JSON.stringify(placeFor(flag))}`,
    );
  }
  for (const flag of ["--import", "--require", "-r"]) {
    execArgv.forEach((word, index) => {
      if (word === `${flag}=${NAME}`) execArgv[index] = `${flag}=${placeFor(flag)}`;
      else if (word === NAME && execArgv[index - 1] === flag) execArgv[index] = placeFor(flag);
    });
  }
}
