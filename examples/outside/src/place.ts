import { CommandError, UsageError } from "bosun";
import { z } from "zod";
import { type Patience, request } from "./request.js";

export interface Place {
  readonly name: string;
  readonly latitude: number;
  readonly longitude: number;
}

const name = z.string().nullish();
const Matches = z.object({
  results: z
    .array(z.object({ name: z.string(), admin1: name, country: name, latitude: z.number(), longitude: z.number() }))
    .default([]),
});
const Caller = z.object({ city: name, region: name, country: name, latitude: name, longitude: name });

/** The best match for a name. The service itself narrows by a region or a country after a comma. */
export async function placeNamed(wanted: string, base: URL, patience: Patience): Promise<Place> {
  const search = { name: wanted, count: 1 };
  const { results } = await request(
    { service: "Open-Meteo", base, path: "/v1/search", search, answer: Matches },
    patience,
  );
  const [match] = results;
  if (!match) {
    const message = `no place is called ${JSON.stringify(wanted)}. Check the spelling, or try a larger town nearby`;
    throw new UsageError(message, { code: "unknown-place", word: wanted });
  }
  const { latitude, longitude } = match;
  return { name: fullName(match.name, match.admin1, match.country), latitude, longitude };
}

/** Where the caller's IP address is. */
export async function placeOfCaller(base: URL, patience: Patience): Promise<Place> {
  const found = await request({ service: "GeoJS", base, path: "/v1/ip/geo.json", answer: Caller }, patience);
  const latitude = Number.parseFloat(found.latitude ?? "");
  const longitude = Number.parseFloat(found.longitude ?? "");
  if (Number.isNaN(latitude) || Number.isNaN(longitude)) {
    throw new CommandError("your IP address gives no location. Name a place with --location", { code: "no-location" });
  }
  return {
    name: fullName(found.city, found.region, found.country) || `${latitude}, ${longitude}`,
    latitude,
    longitude,
  };
}

/** Berlin is its own region, and is named once. */
function fullName(...parts: (string | null | undefined)[]): string {
  return [...new Set(parts.filter(Boolean))].join(", ");
}
