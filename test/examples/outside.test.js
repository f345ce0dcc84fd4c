import { join } from "node:path";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { app } from "../../examples/outside/dist/app.js";
import { ROOT, tempFolder } from "../helpers/files.js";
import { node } from "../helpers/process.js";
import { openScreen } from "../helpers/screen.js";
import { silence } from "./servers/http.js";
import { refuse, serveWeather } from "./servers/weather.js";

const MAIN = join(ROOT, "examples/outside/dist/main.js");
const CREDIT = "Weather data by Open-Meteo.com (https://open-meteo.com/), CC BY 4.0";

async function setUp(files) {
  const server = await serveWeather();
  const cwd = tempFolder(files);
  const outside = (line, options) => invoke(app, line, { env: server.env, cwd, ...options });
  return { server, cwd, outside, host: new URL(server.url).host };
}

test("today shows the conditions at a named place", async () => {
  const { server, outside } = await setUp();
  expect(await outside('today --location "Brooklyn, NY"')).toMatchObject({
    code: 0,
    stderr: "",
    stdout: `Current conditions in Brooklyn, New York, United States:

  Conditions     Overcast
  Temperature    5°C, feels like 0°C
  Today          low 0°C, high 6°C
  Precipitation  10% chance
  Humidity       81%
  Wind           16 km/h

${CREDIT}
`,
  });
  expect(server.requests.at(-1).query).toMatchObject({ latitude: "40.65", longitude: "-73.95", timezone: "auto" });
});

test("forecast shows ten days with bars on one scale, whatever the caller's time zone", async () => {
  const { server, cwd } = await setUp();
  const { stdout } = await node([MAIN, "forecast", "-l", "Berlin"], { cwd, env: { ...server.env, TZ: "Etc/GMT+11" } });
  expect(stdout).toBe(`Forecast for Berlin, Germany:

DAY         LOW    RANGE                 HIGH   PRECIP  CONDITIONS
Mon 07 Jan    0°C  ····███████·········    6°C     10%  Overcast
Tue 08 Jan   -4°C  ██████··············    1°C     80%  Snow
Wed 09 Jan   -2°C  ··██████············    3°C      0%  Clear
Thu 10 Jan    1°C  ·····███████········    7°C      5%  Mainly clear
Fri 11 Jan    3°C  ·······███████······    9°C     45%  Light rain
Sat 12 Jan    5°C  ·········████████···   12°C    100%  Thunderstorm
Sun 13 Jan    8°C  ············████████   15°C     20%  Partly cloudy
Mon 14 Jan    6°C  ··········██████····   11°C      0%  Clear
Tue 15 Jan    2°C  ······███████·······    8°C      0%  Fog
Wed 16 Jan    0°C  ····█████···········    4°C     30%  Light drizzle

${CREDIT}
`);
});

test("--json gives unrounded readings in the chosen units", async () => {
  const { outside } = await setUp();
  expect(JSON.parse((await outside("today -l Berlin --units imperial --json")).stdout)).toEqual({
    place: { name: "Berlin, Germany", latitude: 52.52, longitude: 13.41 },
    units: { temperature: "°F", wind: "mph" },
    now: {
      time: "2030-01-07T09:15",
      conditions: "Overcast",
      temperature: 40.3,
      feelsLike: 31.6,
      humidity: 81,
      wind: 10,
    },
    today: { date: "2030-01-07", conditions: "Overcast", low: 32, high: 42.8, precipitationChance: 10 },
    attribution: CREDIT,
  });
});

test.each([
  [{}, "Lyon, Rhône, France"],
  [{ city: undefined, region: undefined }, "France"],
  [{ city: undefined, region: undefined, country: undefined }, "45.75, 4.85"],
  [{ city: "Ly\x1b[2Jon" }, "Ly\\u001b[2Jon, Rhône, France"],
])("without a location, the IP address gives the place: %j", async (change, name) => {
  const { server, outside } = await setUp();
  Object.assign(server.data.caller, change);
  expect((await outside("today")).stdout.split("\n")[0]).toBe(`Current conditions in ${name}:`);
});

test("an IP address without coordinates asks for a location", async () => {
  const { server, outside } = await setUp();
  server.data.caller = { ip: "192.0.2.7", latitude: "nil", longitude: "nil" };
  expect(await outside("today")).toMatchObject({
    code: 1,
    stderr: "outside: your IP address gives no location. Name a place with --location\n",
  });
});

test("the config file gives the default location, and the command line wins", async () => {
  const { outside } = await setUp({ ".outsiderc": "location: Berlin\nunits: imperial\n" });
  expect(await outside("today")).toMatchObject({
    stderr: "",
    value: { place: { name: "Berlin, Germany" }, units: { temperature: "°F" } },
  });
  expect((await outside("today -l Brooklyn")).value.place.name).toBe("Brooklyn, Ohio, United States");
  expect((await outside('today -l ""')).value.place.name).toBe("Lyon, Rhône, France");
});

test("an unknown place is a usage error", async () => {
  const { outside } = await setUp();
  expect(await outside('today -l "Atlantis&count=5"')).toMatchObject({
    code: 2,
    stdout: "",
    stderr: 'outside: no place is called "Atlantis&count=5". Check the spelling, or try a larger town nearby\n',
  });
});

test.each([
  [
    refuse("Daily limit exceeded", 429),
    75,
    "rate-limit",
    "too many requests to @, so try again later: Daily limit exceeded",
  ],
  [refuse("Overloaded", 503), 69, "unavailable", "@ is out of service: Overloaded"],
  [[502, "<h1>Bad Gateway</h1>"], 69, "unavailable", "@ is out of service: HTTP 502"],
  [refuse("Invalid name"), 1, "refused", "@ refused the request: Invalid name"],
  [[200, "<h1>Sign in</h1>"], 76, "bad-answer", "@ gave an answer that cannot be read"],
  [[200, { results: [{}] }], 76, "bad-answer", '@ gave an answer that cannot be read, at "results.0.name"'],
])("the answer %j exits %i", async (answer, exitCode, code, message) => {
  const { server, outside, host } = await setUp();
  server.intercept = () => answer;
  const result = await outside("forecast -l Berlin --json");
  expect([result.code, JSON.parse(result.stderr)]).toEqual([
    exitCode,
    { error: { code, message: message.replace("@", `Open-Meteo (${host})`) } },
  ]);
});

test("a service that stays silent times out", async () => {
  const { server, outside, host } = await setUp();
  server.intercept = silence;
  expect(await outside("today --timeout 50ms")).toMatchObject({
    code: 75,
    stderr: `outside: GeoJS (${host}) did not answer within 0.05s. Try again, or raise --timeout\n`,
  });
});

test("no network is named as such", async () => {
  const { server, outside, host } = await setUp();
  await server.close();
  expect(await outside("today")).toMatchObject({
    code: 69,
    stderr: `outside: cannot reach GeoJS (${host}): ECONNREFUSED. Check your network connection\n`,
  });
});

test("a missing reading is n/a, with a warning", async () => {
  const { server, outside } = await setUp();
  server.data.current.temperature_2m = null;
  server.data.daily.temperature_2m_min[1] = server.data.daily.weather_code[1] = null;
  const { code, stdout, stderr } = await outside("forecast -l Berlin");
  expect([code, stderr]).toEqual([0, "warning: Open-Meteo lacks some readings for Berlin, Germany\n"]);
  expect(stdout).toContain("\nTue 08 Jan    n/a                          1°C     80%  n/a\n");
  expect((await outside("today -l Berlin")).stdout).toContain("Temperature    n/a, feels like 0°C\n");
});

test.each(["today", "forecast"])("%s fails when every reading is missing", async (name) => {
  const { server, outside } = await setUp();
  for (const key in server.data.current) server.data.current[key] = null;
  for (const series of Object.values(server.data.daily)) series.fill(null);
  expect(await outside(`${name} -l Berlin`)).toMatchObject({
    code: 69,
    stdout: "",
    stderr: "outside: Open-Meteo has no weather for Berlin, Germany\n",
  });
});

test.each([
  ["version", /^1\.0\.0\n$/],
  ["--version", /^1\.0\.0\n$/],
  ["-v", /^1\.0\.0\n$/],
  ["", /today +Show the weather for today/],
  ["help", /forecast +Show the 10-day forecast/],
  ["help today", /^Usage: outside today.*-l, --location/s],
  ["forecast -h", /^Usage: outside forecast.*-l, --location/s],
])("outside %s needs no service", async (line, expected) => {
  const { server, outside } = await setUp();
  expect(await outside(line)).toMatchObject({ code: 0, stdout: expect.stringMatching(expected) });
  expect(server.requests).toEqual([]);
});

test("a terminal shows a spinner, which Ctrl-C erases", async () => {
  const { server, cwd } = await setUp();
  server.intercept = ({ path }) => (path === "/v1/forecast" ? silence() : undefined);
  const screen = openScreen(process.execPath, [MAIN, "today", "-l", "Berlin"], { cwd, env: server.env });
  await screen.until("Getting the weather for Berlin, Germany");
  screen.type("\x03");
  expect((await screen.ended).signal).toBe(2);
  expect(screen.text()).toBe("");
});
