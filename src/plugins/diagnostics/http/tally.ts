import { round } from "../text.js";

export interface Route {
  readonly direction: "in" | "out";
  readonly method: string;
  readonly route: string;
}

/** Times are in milliseconds, and null where there was no such request. */
export interface RouteFigures extends Route {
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
/** Each step of `times` is this much longer than the last. */
const STEP = 1.02;

export class Tally {
  private readonly counts = new Map<string, Counts>();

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
    const slowness = ({ p95, oldest }: RouteFigures): number => Math.max(p95 ?? 0, oldest ?? 0);
    return [...this.counts.values()].map(figuresOf).sort((a, b) => slowness(b) - slowness(a));
  }

  private countsOf(route: Route, isOverflow = false): Counts {
    const key = `${route.direction} ${route.method} ${route.route}`;
    let counts = this.counts.get(key);
    if (counts) return counts;
    if (this.counts.size >= MOST_ROUTES && !isOverflow)
      return this.countsOf({ direction: route.direction, method: "*", route: "(other routes)" }, true);
    counts = { route, count: 0, errors: 0, max: null, inFlight: 0, oldest: null, times: new Map() };
    this.counts.set(key, counts);
    return counts;
  }
}

function figuresOf({ route, count, errors, max, inFlight, oldest, times }: Counts): RouteFigures {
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
  return { ...route, count, errors, p50, p95, max: max && round(max), inFlight, oldest: oldest && round(oldest) };
}
