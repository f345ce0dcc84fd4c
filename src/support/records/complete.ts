/** The `complete` of a parameter that names a field of the result. */
export function completeField(_partial: string, request: { readonly fields?: readonly string[] }): readonly string[] {
  return request.fields ?? [];
}
