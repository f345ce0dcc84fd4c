type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/** `exactly<T>()(value)` compiles only if the value's type is `T` itself: not wider, not narrower and not `any`. */
export declare function exactly<Expected>(): <Actual>(
  value: Actual,
  ...mismatch: Same<Actual, Expected> extends true ? [] : [never]
) => void;

declare const loose: ReturnType<typeof JSON.parse>;
// @ts-expect-error any is not exact
exactly<string>()(loose);
// @ts-expect-error nor is a narrower type
exactly<string | undefined>()(String());
