import { CommandError, type Context } from "bosun";
import { z } from "zod";
import { conditionsOf } from "./conditions.js";
import type { Options } from "./options.js";
import { type Place, placeNamed, placeOfCaller } from "./place.js";
import { request, UNAVAILABLE } from "./request.js";

const ATTRIBUTION = "Weather data by Open-Meteo.com (https://open-meteo.com/), CC BY 4.0";
const UNITS = {
  metric: {
    asked: { temperature_unit: "celsius", wind_speed_unit: "kmh" },
    shown: { temperature: "°C", wind: "km/h" },
  },
  imperial: {
    asked: { temperature_unit: "fahrenheit", wind_speed_unit: "mph" },
    shown: { temperature: "°F", wind: "mph" },
  },
};

const reading = z.number().nullable();
const series = z.array(reading);
const CURRENT = {
  temperature_2m: reading,
  apparent_temperature: reading,
  relative_humidity_2m: reading,
  wind_speed_10m: reading,
  weather_code: reading,
};
const DAILY = {
  temperature_2m_min: series,
  temperature_2m_max: series,
  precipitation_probability_max: series,
  weather_code: series,
};
const Answer = z.object({
  current: z.object({ time: z.string(), ...CURRENT }),
  daily: z.object({ time: z.array(z.iso.date()), ...DAILY }),
});

/** Null stands for a reading that the service does not have. */
export interface Day {
  readonly date: string;
  readonly conditions: string | null;
  readonly low: number | null;
  readonly high: number | null;
  readonly precipitationChance: number | null;
}

/** Finds the place and gets its weather, behind a spinner. Dates and times are the place's own. */
export async function lookUp(options: Options, dayCount: number, ctx: Context) {
  const patience = { timeout: options.timeout, signal: ctx.signal };
  const wanted = options.location?.trim();
  const spinner = ctx.spinner(wanted ? `Finding ${wanted}` : "Finding where you are");
  const place = await (wanted
    ? placeNamed(wanted, options.geocodingUrl, patience)
    : placeOfCaller(options.geoipUrl, patience));

  spinner.update(`Getting the weather for ${place.name}`);
  const search = {
    latitude: place.latitude,
    longitude: place.longitude,
    timezone: "auto",
    forecast_days: dayCount,
    current: Object.keys(CURRENT).join(),
    daily: Object.keys(DAILY).join(),
    ...UNITS[options.units].asked,
  };
  const { current, daily } = await request(
    { service: "Open-Meteo", base: options.weatherUrl, path: "/v1/forecast", search, answer: Answer },
    patience,
  );
  spinner.stop();

  return {
    place,
    units: UNITS[options.units].shown,
    now: {
      time: current.time,
      conditions: conditionsOf(current.weather_code),
      temperature: current.temperature_2m,
      feelsLike: current.apparent_temperature,
      humidity: current.relative_humidity_2m,
      wind: current.wind_speed_10m,
    },
    days: daily.time.map(
      (date, index): Day => ({
        date,
        conditions: conditionsOf(daily.weather_code[index]),
        low: daily.temperature_2m_min[index] ?? null,
        high: daily.temperature_2m_max[index] ?? null,
        precipitationChance: daily.precipitation_probability_max[index] ?? null,
      }),
    ),
    attribution: ATTRIBUTION,
  };
}

/** Warns if some readings are missing, and fails if all are. */
export function checkReadings(readings: readonly unknown[], place: Place, ctx: Context): void {
  if (readings.every((value) => value === null)) {
    throw new CommandError(`Open-Meteo has no weather for ${place.name}`, { code: "no-data", exitCode: UNAVAILABLE });
  }
  if (readings.includes(null)) ctx.log.warn(`Open-Meteo lacks some readings for ${place.name}`);
}

export function readingsOf({ date: _, ...readings }: Day): unknown[] {
  return Object.values(readings);
}

/** A reading as a whole number with its unit. */
export function figure(value: number | null, unit: string): string {
  return value === null ? "n/a" : `${Math.round(value)}${unit}`;
}
