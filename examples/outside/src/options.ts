import { t, type Values } from "bosun";

const WEATHER = "Weather";
const SERVICES = "Services";

export const options = {
  location: t.string({
    short: "l",
    placeholder: "place",
    env: "OUTSIDE_LOCATION",
    group: WEATHER,
    help: "A place or a postal code. Without one, your IP address gives the place",
  }),
  units: t.choice(["metric", "imperial"], {
    short: "u",
    default: "metric",
    env: "OUTSIDE_UNITS",
    group: WEATHER,
    help: "°C and km/h, or °F and mph",
  }),
  timeout: t.duration({
    default: 10_000,
    min: 1,
    max: 300_000,
    env: "OUTSIDE_TIMEOUT",
    group: SERVICES,
    help: "How long to wait for each answer",
  }),
  weatherUrl: baseUrl("https://api.open-meteo.com", "OUTSIDE_WEATHER_URL", "Open-Meteo's forecasts"),
  geocodingUrl: baseUrl("https://geocoding-api.open-meteo.com", "OUTSIDE_GEOCODING_URL", "Open-Meteo's place names"),
  geoipUrl: baseUrl("https://get.geojs.io", "OUTSIDE_GEOIP_URL", "GeoJS"),
};

export type Options = Values<object, typeof options>;

function baseUrl(preset: string, env: string, help: string) {
  return t.custom({ name: "url", parse: toBaseUrl }, { default: new URL(preset), env, help, group: SERVICES });
}

function toBaseUrl(word: string): URL {
  if (!/^https?:\/\//i.test(word)) throw new Error("it must start with http:// or https://");
  const url = new URL(word);
  if (url.username || url.password) throw new Error("it cannot hold a user name or a password");
  return url;
}
