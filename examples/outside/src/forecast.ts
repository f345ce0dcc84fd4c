import { command } from "bosun";
import { options } from "./options.js";
import { checkReadings, type Day, figure, lookUp, readingsOf } from "./weather.js";

const DAYS = 10;
const BAR_WIDTH = 20;

export default command({
  inherits: { options },
  examples: ["outside forecast -l Berlin"],
  async run(values, ctx) {
    const { place, units, days, attribution } = await lookUp(values, DAYS, ctx);
    checkReadings(days.flatMap(readingsOf), place, ctx);
    return { place, units, days, attribution };
  },
  text({ place, units, days, attribution }) {
    const known = days.flatMap(({ low, high }) => [low, high]).filter((value) => value !== null);
    const rows = days.map((day) => ({
      day: dayName(day.date),
      low: figure(day.low, units.temperature).padStart(5),
      range: bar(day, Math.min(...known), Math.max(...known)),
      high: figure(day.high, units.temperature).padStart(5),
      precip: figure(day.precipitationChance, "%").padStart(6),
      conditions: day.conditions ?? "n/a",
    }));
    return [`Forecast for ${place.name}:`, "", rows, "", attribution];
  },
});

/** A day's span of temperatures, on the scale of the whole forecast. */
function bar({ low, high }: Day, coldest: number, warmest: number): string {
  if (low === null || high === null) return "";
  const cellOf = (value: number): number =>
    Math.round(((value - coldest) / (warmest - coldest || 1)) * (BAR_WIDTH - 1));
  return Array.from({ length: BAR_WIDTH }, (_, cell) => (cell >= cellOf(low) && cell <= cellOf(high) ? "█" : "·")).join(
    "",
  );
}

/** "Mon 07 Jan". The date is already the place's, so the caller's time zone must not move it. */
function dayName(date: string): string {
  return new Date(date).toUTCString().slice(0, 11).replace(",", "");
}
