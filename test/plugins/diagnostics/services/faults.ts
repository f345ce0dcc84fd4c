// The faults that each service has planted in it.
import { setTimeout as sleep } from "node:timers/promises";

interface Visit {
  readonly trail: number[];
}

const visits: Visit[] = [];

export function scoreProducts(): number {
  let score = 0;
  for (let step = 0; step < 1_000_000; step++) score += Math.sin(step);
  return score;
}

export function rememberVisit(): number {
  return visits.push({ trail: Array.from({ length: 5000 }, Math.random) });
}

export function buildReport(): number {
  let rows = 0;
  for (const end = Date.now() + 400; Date.now() < end; ) rows++;
  return rows;
}

export function askWarehouse(): Promise<string> {
  return sleep(120, "in stock");
}
