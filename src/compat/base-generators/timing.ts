type HrTime = [seconds: number, nanoseconds: number];

/** The times of a build or of a task, in the shape that Base's events give them. */
export interface Run {
  status?: "starting" | "finished";
  readonly date: { start: Date; end?: Date };
  readonly hr: { start: HrTime; end?: HrTime; duration?: HrTime; diff?: number };
}

export function startRun(): Run {
  return { date: { start: new Date() }, hr: { start: process.hrtime() } };
}

/** Completes the times, and returns the duration in milliseconds. */
export function endRun({ date, hr }: Run): number {
  date.end = new Date();
  hr.end = process.hrtime();
  hr.duration = process.hrtime(hr.start);
  hr.diff = hr.duration[0] * 1e9 + hr.duration[1];
  return hr.diff / 1e6;
}
