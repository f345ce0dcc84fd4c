/** The space between two columns. */
export const GUTTER = 2;
/** A column that is cut to less than this says nothing. */
const NARROWEST = 8;

export interface Claim {
  readonly width: number;
  readonly mayBeCut: boolean;
}

/**
 * The widths at which columns fit in `room`. The widest give way first. Where even that is not enough the last columns
 * get no width, so the list is shorter than `claims`, but never empty.
 */
export function fit(claims: readonly Claim[], room: number): number[] {
  const cutTo = (most: number, { width, mayBeCut }: Claim): number => (mayBeCut ? Math.min(width, most) : width);
  let used = -GUTTER;
  const kept = claims.filter((claim, index) => {
    used += GUTTER + cutTo(NARROWEST, claim);
    return used <= room || index === 0;
  });
  const spareAt = (most: number): number =>
    kept.reduce((left, claim) => left - GUTTER - cutTo(most, claim), room + GUTTER);

  let most = Math.min(NARROWEST, room);
  while (most < room && spareAt(most + 1) >= 0) most++;
  let spare = spareAt(most);
  return kept.map((claim) => cutTo(most, claim) + (claim.width > cutTo(most, claim) && spare-- > 0 ? 1 : 0));
}
