interface Request {
  readonly fields?: readonly string[] | undefined;
}

/** The `complete` of a parameter that names a field of the result. */
export function completeField(_partial: string, { fields = [] }: Request): readonly string[] {
  return fields;
}
