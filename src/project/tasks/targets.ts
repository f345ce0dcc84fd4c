/** The two parts of `generator.sub:task`. Without a colon it is all generator. */
export function splitTarget(target: string): { generator: string; tasks: string | undefined } {
  const colon = target.indexOf(":");
  return colon < 0
    ? { generator: target, tasks: undefined }
    : { generator: target.slice(0, colon), tasks: target.slice(colon + 1) };
}

/** The package that would hold a generator: `generate-docs` for `docs`, and `@acme/generate-docs` for `@acme/docs`. */
export function packageFor(name: string): string | undefined {
  const [, scope = "", short] = /^(@[\w-]+\/)?(?:generate-)?(\w[\w-]*)$/.exec(name) ?? [];
  return short && `${scope}generate-${short}`;
}

/** The reverse of `packageFor`. Any other name stays as it is. */
export function shortName(name: string): string {
  return name.replace(/^(@[\w-]+\/)?generate-(?=.)/, "$1");
}
