import { deprecationNote } from "../../support/text/deprecation.js";
import { toJson } from "../../support/text/json.js";
import { defaultText } from "../help/notes.js";
import type { Bounds, ParameterInfo, Settings, StandardSchema, ValueType } from "../tree/param.js";
import { shapeOf } from "../tree/schema-type.js";

type Schema = Record<string, unknown>;

/** What `valuesSchema` returns: the JSON Schema of an object with a property for each parameter. */
export interface ObjectSchema extends Schema {
  readonly type: "object";
  readonly properties: Record<string, Schema>;
  readonly required?: string[];
}

/** What is said of a type in words stands in `description`. */
const SCHEMAS: Readonly<Record<string, Schema>> = {
  string: { type: "string" },
  // A secret one, which keeps its choices to itself.
  choice: { type: "string" },
  int: { type: "integer" },
  number: { type: "number" },
  bigint: { type: "string", pattern: "^[+-]?\\d+$", description: "a whole number, as a string" },
  flag: { type: "boolean" },
  boolean: { type: "boolean" },
  count: { type: "integer", minimum: 0 },
  port: { type: "integer", minimum: 0, maximum: 65535 },
  path: { type: "string", minLength: 1, description: "a path" },
  url: { type: "string", format: "uri" },
  date: { type: "string", description: "a date, such as 2030-01-31 or 2030-01-31T09:30Z" },
  duration: {
    type: "string",
    // The form that a client should write. The type takes all of it, and also looser spellings such as "1h .5m".
    pattern: "^(0|(\\d+(\\.\\d+)?(ms|[smhdw]))+)$",
    description: "a duration, such as 500ms, 90s or 1h30m",
  },
  bytes: { type: ["integer", "string"], minimum: 0, description: "a size, such as 512, 10kB or 1.5GiB" },
  input: {
    anyOf: [
      { type: "object", properties: { text: { type: "string" } }, required: ["text"], additionalProperties: false },
      { type: "string", minLength: 1 },
    ],
    description: 'the content as {"text": "…"}, or the path of a file where the host allows that',
  },
  json: { description: "any JSON value" },
  ipv4: { type: "string", format: "ipv4" },
  // The "ipv6" format has no room for a zone.
  ipv6: { type: "string", description: "an IPv6 address" },
  cidr: { type: "string", description: "an address with a prefix length, such as 192.0.2.0/24" },
  host: { type: "string", description: "a host name or address" },
};

/** A JSON Schema (2020-12) of the values that a command takes, as they are before conversion. */
export function valuesSchema(
  parameters: readonly ParameterInfo[],
  isRequired: (one: ParameterInfo) => boolean,
): ObjectSchema {
  const required = parameters.filter(isRequired);
  const properties = parameters.map((one) => [one.key, propertyOf(one, required.includes(one))]);
  return {
    type: "object",
    properties: Object.fromEntries(properties),
    ...(required.length ? { required: required.map((one) => one.key) } : {}),
    additionalProperties: false,
  };
}

/** The name of a `t.*` type. One from `t.custom` may have the same name as a built-in one. */
export function typeName({ name, expected, schema }: ValueType): string {
  return schema ? "schema" : expected === `a valid ${name}` ? "custom" : name;
}

function propertyOf(parameter: ParameterInfo, isRequired: boolean): Schema {
  const { settings, multiple } = parameter;
  const { description: kind, ...value } = schemaOf(itemOf(parameter));
  const notes = [kind ?? [], boundsInWords(parameter)].flat().join("; ");
  const words = [settings.help ?? [], notes ? [settings.help ? `(${notes})` : notes] : [], deprecationNote(settings)];
  const preset = presetOf(parameter);
  const several = parameter.type.item
    ? { type: "object", additionalProperties: value, ...(isRequired ? { minProperties: 1 } : {}) }
    : { type: "array", items: value, ...(isRequired ? { minItems: 1 } : {}) };
  return {
    ...(multiple ? several : value),
    ...(words.flat().length ? { description: words.flat().join(" ") } : {}),
    ...(preset === undefined ? {} : { default: preset }),
    ...(settings.deprecated ? { deprecated: true } : {}),
    ...(settings.secret ? { writeOnly: true } : {}),
  };
}

/** A parameter that stands for one value of a map. Any other stands for itself. */
function itemOf(parameter: ParameterInfo): ParameterInfo {
  return parameter.type.item ? { ...parameter, type: parameter.type.item, multiple: false } : parameter;
}

function schemaOf({ type, settings }: ParameterInfo): Schema {
  const name = typeName(type);
  if (name === "input") return SCHEMAS.input as Schema;
  if (type.choices) return choiceSchema(type.choices);
  if (type.pattern) return patternSchema(type.pattern);
  if (name === "schema") return standardSchema(type, settings);
  const schema = SCHEMAS[name] ?? { type: "string", description: type.expected };
  const { min, max } = settings as Bounds<unknown>;
  const [low, high] = name === "string" ? ["minLength", "maxLength"] : ["minimum", "maximum"];
  if (name !== "string" && schema.type === "string") return schema;
  return { ...schema, ...(min === undefined ? {} : { [low]: min }), ...(max === undefined ? {} : { [high]: max }) };
}

function choiceSchema(choices: readonly unknown[]): Schema {
  const [kind, ...others] = new Set(choices.map((choice) => typeof choice));
  return { ...(kind && !others.length ? { type: kind } : {}), enum: choices };
}

/** JSON Schema reads a pattern as if it had the `u` flag and no other. */
function patternSchema(pattern: RegExp): Schema {
  try {
    if (/^[dgu]*$/.test(pattern.flags)) return { type: "string", pattern: new RegExp(pattern.source, "u").source };
  } catch {
    // It is valid only without that flag, and so is given in words.
  }
  return { type: "string", description: `of the form ${pattern}` };
}

/** What a schema says of its input. A reference would lead elsewhere once it stands inside another schema. */
function standardSchema({ schema }: ValueType, { help, secret }: Settings): Schema {
  const { $schema: _, default: _preset, description, ...input } = shapeOf(schema as StandardSchema);
  if (!(input.type || input.anyOf) || toJson(input).includes('"$ref"') || (secret && (input.enum || input.anyOf)))
    return { type: "string" };
  return description === help ? input : { ...input, description };
}

/** The bounds of a type that JSON holds as a string, which no keyword can state. */
function boundsInWords(parameter: ParameterInfo): string[] {
  if (!["bigint", "date", "duration"].includes(typeName(parameter.type))) return [];
  const { min, max } = parameter.settings as Bounds<unknown>;
  return [
    ...(min === undefined ? [] : [`at least ${asTyped(parameter, min)}`]),
    ...(max === undefined ? [] : [`at most ${asTyped(parameter, max)}`]),
  ];
}

/** A default in the form that the schema takes. There is no way back from what a type of the author's own made. */
function presetOf(parameter: ParameterInfo): unknown {
  const { settings, type, multiple } = parameter;
  const name = typeName(type);
  if (settings.default === undefined || settings.default === null || settings.secret) return undefined;
  const inForm = (value: unknown): unknown => {
    if (name === "custom" || name === "schema") {
      const wanted = schemaOf(parameter).type;
      return typeof value === wanted || (wanted === "integer" && Number.isInteger(value)) ? value : undefined;
    }
    return ["date", "duration"].includes(name) ? asTyped(parameter, value) : JSON.parse(toJson(value));
  };
  if (type.item) {
    const entries = Object.entries(settings.default as object).map(([key, value]) => {
      return [key, presetOf({ ...itemOf(parameter), settings: { default: value } })];
    });
    return entries.some(([, value]) => value === undefined) ? undefined : Object.fromEntries(entries);
  }
  if (!multiple) return inForm(settings.default);
  const values = [settings.default].flat().map(inForm);
  return values.includes(undefined) ? undefined : values;
}

function asTyped(parameter: ParameterInfo, value: unknown): string | undefined {
  return defaultText({ ...parameter, multiple: false, settings: { default: value } });
}
