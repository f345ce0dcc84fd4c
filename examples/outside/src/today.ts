import { command } from "bosun";
import { options } from "./options.js";
import { checkReadings, figure, lookUp, readingsOf } from "./weather.js";

export default command({
  inherits: { options },
  examples: ['outside today --location "Brooklyn, NY" --units imperial'],
  async run(values, ctx) {
    const { place, units, now, days, attribution } = await lookUp(values, 1, ctx);
    const { time: _, ...readings } = now;
    checkReadings([...Object.values(readings), ...days.flatMap(readingsOf)], place, ctx);
    return { place, units, now, today: days[0] ?? null, attribution };
  },
  text({ place, units, now, today, attribution }) {
    const degrees = (value: number | null = null): string => figure(value, units.temperature);
    return [
      `Current conditions in ${place.name}:`,
      "",
      `  Conditions     ${now.conditions ?? "n/a"}`,
      `  Temperature    ${degrees(now.temperature)}, feels like ${degrees(now.feelsLike)}`,
      `  Today          low ${degrees(today?.low)}, high ${degrees(today?.high)}`,
      `  Precipitation  ${figure(today?.precipitationChance ?? null, "% chance")}`,
      `  Humidity       ${figure(now.humidity, "%")}`,
      `  Wind           ${figure(now.wind, ` ${units.wind}`)}`,
      "",
      attribution,
    ];
  },
});
