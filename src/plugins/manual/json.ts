import { toJson } from "../../support/text/json.js";
import { sanitiseLines } from "../../support/text/sanitise.js";

export function jsonText(description: object): string {
  return `${sanitiseLines(JSON.stringify(JSON.parse(toJson(description)), undefined, 2))}\n`;
}
