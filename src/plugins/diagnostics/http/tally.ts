import { round } from "../text.js";

export interface Route {
  readonly direction: "in" | "out";
  readonly method: string;
  readonly route: string;
  /** Whether a framework named the route. Otherwise it is a path, some of whose parts may be values. */
  readonly isKnown?: boolean;
}

/** Times are in milliseconds, and null where there was no such request. */
export interface RouteFigures extends Omit<Route, "isKnown"> {
  /** How many requests ended. */
  readonly count: number;
  /** How many of those had a status from 500 up, or no answer. */
  readonly errors: number;
  readonly p50: number | null;
  readonly p95: number | null;
  readonly max: number | null;
  readonly inFlight: number;
  /** The age of the oldest in flight. */
  readonly oldest: number | null;
}

interface Counts {
  readonly route: Route;
  count: number;
  errors: number;
  max: number | null;
  inFlight: number;
  oldest: number | null;
  /** How many took each time, by the time's logarithm. So a million requests take no more room than a thousand. */
  readonly times: Map<number, number>;
}

/** A scanner asks for paths without end. */
const MOST_ROUTES = 500;
const OTHERS = "(other routes)";
/** Each step of `times` is this much longer than the last. */
const STEP = 1.02;

export class Tally {
  private readonly counts = new Map<string, Counts>();

  /** `group` gives the route of a path. Its answer may change as it sees more of them. */
  constructor(private readonly group: (path: string) => string) {}

  ended(route: Route, milliseconds: number, hasFailed: boolean): void {
    const counts = this.countsOf(route);
    const step = Math.ceil(Math.log(Math.max(milliseconds, 0.01)) / Math.log(STEP));
    counts.times.set(step, (counts.times.get(step) ?? 0) + 1);
    counts.count++;
    if (hasFailed) counts.errors++;
    counts.max = Math.max(counts.max ?? 0, milliseconds);
  }

  stillInFlight(route: Route, age: number): void {
    const counts = this.countsOf(route);
    counts.inFlight++;
    counts.oldest = Math.max(counts.oldest ?? 0, age);
  }

  /** The slowest first. */
  routes(): RouteFigures[] {
    this.regroup();
    const slowness = ({ p95, oldest }: RouteFigures): number => Math.max(p95 ?? 0, oldest ?? 0);
    return [...this.counts.values()].map(figuresOf).sort((a, b) => slowness(b) - slowness(a));
  }

  /** The first paths of a group were counted before it was known to be one. */
  private regroup(): void {
    const parts = [...this.counts.values()];
    this.counts.clear();
    for (const part of parts) {
      const whole = this.countsOf(part.route);
      whole.count += part.count;
      whole.errors += part.errors;
      whole.inFlight += part.inFlight;
      if (part.max !== null) whole.max = Math.max(whole.max ?? 0, part.max);
      if (part.oldest !== null) whole.oldest = Math.max(whole.oldest ?? 0, part.oldest);
      for (const [step, many] of part.times) whole.times.set(step, (whole.times.get(step) ?? 0) + many);
    }
  }

  private countsOf(given: Route): Counts {
    const route = given.isKnown ? given : { ...given, route: this.group(given.route) };
    const key = `${route.direction} ${route.method} ${route.route}`;
    let counts = this.counts.get(key);
    if (counts) return counts;
    if (this.counts.size >= MOST_ROUTES && route.route !== OTHERS)
      return this.countsOf({ direction: route.direction, method: "*", route: OTHERS, isKnown: true });
    counts = { route, count: 0, errors: 0, max: null, inFlight: 0, oldest: null, times: new Map() };
    this.counts.set(key, counts);
    return counts;
  }
}

function figuresOf({
  route: { direction, method, route },
  count,
  errors,
  max,
  inFlight,
  oldest,
  times,
}: Counts): RouteFigures {
  const steps = [...times].sort(([a], [b]) => a - b);
  const percentile = (share: number): number | null => {
    let seen = 0;
    for (const [step, many] of steps) {
      seen += many;
      if (seen >= count * share) return round(Math.min(STEP ** step, max ?? 0));
    }
    return null;
  };
  const [p50, p95] = [percentile(0.5), percentile(0.95)];
  return {
    direction,
    method,
    route,
    count,
    errors,
    p50,
    p95,
    max: max && round(max),
    inFlight,
    oldest: oldest && round(oldest),
  };
}
