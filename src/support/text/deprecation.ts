/** What is added to the description of something deprecated: one note, or none. */
export function deprecationNote({ deprecated }: { readonly deprecated?: boolean | string }): string[] {
  return deprecated ? [deprecated === true ? "(deprecated)" : `(deprecated: ${deprecated})`] : [];
}
