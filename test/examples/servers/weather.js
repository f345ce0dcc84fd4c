// Open-Meteo's forecast and geocoding APIs and GeoJS, as their documentation describes them. The readings are made up.
import { serveHttp } from "./http.js";

const US = { country: "United States", country_code: "US" };
const PLACES = [
  { name: "Berlin", admin1: "Berlin", country: "Germany", country_code: "DE", latitude: 52.52, longitude: 13.41 },
  { name: "Brooklyn", admin1: "Ohio", code: "OH", ...US, latitude: 41.44, longitude: -81.74 },
  { name: "Brooklyn", admin1: "New York", code: "NY", ...US, latitude: 40.65, longitude: -73.95 },
];

export async function serveWeather() {
  const data = {
    caller: { ip: "192.0.2.7", city: "Lyon", region: "Rhône", country: "France", latitude: "45.75", longitude: "4.85" },
    current: {
      temperature_2m: 4.6,
      apparent_temperature: -0.2,
      relative_humidity_2m: 81,
      wind_speed_10m: 16.1,
      weather_code: 3,
    },
    daily: {
      temperature_2m_min: [0, -4, -2, 1, 3, 5, 8, 6, 2, 0],
      temperature_2m_max: [6, 1, 3, 7, 9, 12, 15, 11, 8, 4],
      precipitation_probability_max: [10, 80, 0, 5, 45, 100, 20, 0, 0, 30],
      weather_code: [3, 73, 0, 1, 61, 95, 2, 0, 45, 51],
    },
  };
  const server = await serveHttp(({ path, query }) => {
    if (path === "/v1/ip/geo.json") return [200, data.caller];
    if (path === "/v1/search") return search(query);
    return path === "/v1/forecast" ? forecast(query, data) : refuse("Not Found", 404);
  });
  const env = { OUTSIDE_WEATHER_URL: server.url, OUTSIDE_GEOCODING_URL: server.url, OUTSIDE_GEOIP_URL: server.url };
  return Object.assign(server, { data, env });
}

export function refuse(reason, status = 400) {
  return [status, { error: true, reason }];
}

function search({ name = "", count = 10 }) {
  const [town, area] = name.toLowerCase().split(/\s*,\s*/);
  const isIn = ({ admin1, code, country, country_code }) =>
    !area || [admin1, code, country, country_code].some((one) => one?.toLowerCase() === area);
  const results = PLACES.filter((place) => place.name.toLowerCase() === town && isIn(place))
    .slice(0, Number(count))
    .map(({ code: _, ...place }) => place);
  return [200, { ...(results.length && { results }), generationtime_ms: 0.5 }];
}

function forecast(query, data) {
  const { temperature_unit = "celsius", wind_speed_unit = "kmh", forecast_days = 7 } = query;
  if (!(Math.abs(query.latitude) <= 90 && Math.abs(query.longitude) <= 180)) return refuse("Invalid coordinates");
  if (!(forecast_days >= 0 && forecast_days <= 16)) return refuse("Forecast days is invalid");
  if (!["celsius", "fahrenheit"].includes(temperature_unit)) return refuse("Invalid temperature unit");
  if (!["kmh", "mph"].includes(wind_speed_unit)) return refuse("Invalid wind speed unit");
  const convert = (name, value) => {
    if (value === null) return null;
    if (name.includes("temperature") && temperature_unit === "fahrenheit") return Math.round(value * 18 + 320) / 10;
    return name.includes("wind") && wind_speed_unit === "mph" ? Math.round(value / 0.1609) / 10 : value;
  };

  const dates = Array.from({ length: Number(forecast_days) }, (_, day) => new Date(Date.UTC(2030, 0, 7 + day)));
  const current = { time: "2030-01-07T09:15", interval: 900 };
  const daily = { time: dates.map((date) => date.toJSON().slice(0, 10)) };
  for (const name of query.current?.split(",") ?? []) {
    if (!(name in data.current)) return refuse(`Invalid variable ${name}`);
    current[name] = convert(name, data.current[name]);
  }
  for (const name of query.daily?.split(",") ?? []) {
    if (!(name in data.daily)) return refuse(`Invalid variable ${name}`);
    daily[name] = dates.map((_, day) => convert(name, data.daily[name][day] ?? null));
  }
  return [200, { latitude: Number(query.latitude), longitude: Number(query.longitude), current, daily }];
}
