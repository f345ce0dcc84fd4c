import { refuse, toBigint, toBoolean, toDate, toJsonValue, toNumber } from "./convert.js";
import type { Param, Settings, StandardSchema, ValueType } from "./param.js";

type Result = Awaited<ReturnType<StandardSchema["~standard"]["validate"]>>;

/** The keywords of JSON Schema that say what to make of a word. */
export interface Shape extends Record<string, unknown> {
  readonly type?: string | readonly string[];
  readonly enum?: readonly unknown[];
  readonly anyOf?: readonly Shape[];
  readonly description?: string;
}

/** What a word can stand for besides itself, by the names that schemas have for each. */
const READINGS: readonly (readonly [names: string, read: (word: string) => unknown])[] = [
  ["number|integer", toNumber],
  ["bigint", toBigint],
  ["boolean", toBoolean],
  ["date", toDate],
  ["object|record|array|tuple|null", toJsonValue],
];

const NAMES: Readonly<Record<string, string>> = {
  number: "number",
  integer: "int",
  boolean: "boolean",
  object: "json",
  array: "json",
};

/** The parameter of `t.schema`. Its shape is worked out on first use, since that costs more than a whole parse. */
export function schemaParam(schema: StandardSchema, settings: Settings = {}): Param {
  let known: Shape | undefined;
  const shape = (): Shape => (known ??= shapeOf(schema));
  const makeDefault = (): unknown => outputFor(schema, undefined);
  const mayDefault = settings.default === undefined && !(settings.required || settings.multiple || settings.raw);
  const preset = mayDefault ? makeDefault() : undefined;
  // A schema that coerces makes something of any input, and so of `undefined` too. That is no default.
  const hasDefault = preset !== undefined && (refuses(schema, Symbol()) || "default" in shape());
  const type: ValueType = {
    expected: "valid",
    schema,
    makeDefault: hasDefault ? makeDefault : undefined,
    parse: (word) => parse(word, schema, shape),
    get name(): string {
      return NAMES[String(shape().type)] ?? "value";
    },
    get choices(): readonly unknown[] | undefined {
      return settings.secret ? undefined : choicesOf(shape());
    },
  };
  return {
    type,
    settings: {
      get help(): string | undefined {
        return shape().description;
      },
      ...settings,
      ...(hasDefault && { default: preset }),
    },
  };
}

/** What a schema takes, by Standard JSON Schema (standardschema.dev). Valibot has that only in a package of its own. */
export function shapeOf(schema: StandardSchema): Shape {
  const { jsonSchema } = schema["~standard"] as { jsonSchema?: { input(options: { target: string }): Shape } };
  const { kind, type, options, wrapped } = schema as unknown as Record<string, never>;
  try {
    if (jsonSchema) return jsonSchema.input({ target: "draft-2020-12" });
  } catch {
    // The library cannot describe this schema. It still validates each value.
  }
  if (kind !== "schema") return {};
  if (wrapped) return shapeOf(wrapped);
  if (type === "picklist" || type === "enum") return { enum: options };
  return ["string", "number", "boolean", "object", "array"].includes(type ?? "") ? { type } : {};
}

function choicesOf(shape: Shape): readonly unknown[] | undefined {
  const parts = shape.anyOf?.map(choicesOf) ?? ["const" in shape ? [shape.const] : shape.enum];
  return parts.includes(undefined) ? undefined : parts.flat();
}

/** The schema gets the word as it is. If it wants another kind of value, it then gets the word read as that. */
function parse(word: string, schema: StandardSchema, shape: () => Shape): unknown {
  const check = (value: unknown, next: (result: Result) => unknown): unknown => {
    const result = schema["~standard"].validate(value);
    return result instanceof Promise ? result.then(next) : next(result);
  };
  return check(word, (first) => {
    const other = first.issues && otherReading(word, shape(), first.issues);
    return other === undefined || other === word ? outputOf(first) : check(other, outputOf);
  });
}

function otherReading(word: string, shape: Shape, issues: readonly object[]): unknown {
  const parts = shape.anyOf ?? [shape];
  const choice = parts.flatMap((part) => choicesOf(part) ?? []).find((one) => String(one) === word);
  if (choice !== undefined) return choice;
  const expected = issues.map((issue) => (issue as { expected?: unknown }).expected);
  const wanted = String(parts[0]?.type ? parts.map((part) => part.type) : expected);
  for (const [names, read] of READINGS) {
    try {
      if (new RegExp(`\\b(${names})\\b`, "i").test(wanted)) return read(word);
    } catch {
      // The word is no such value, which the schema's own message says.
    }
  }
  return undefined;
}

function outputOf(result: Result): unknown {
  return result.issues ? refuse(result.issues.map((issue) => issue.message).join("; ")) : result.value;
}

/** Undefined if the schema refuses the input, throws, or does not answer at once. */
function outputFor(schema: StandardSchema, input: unknown): unknown {
  const result = probe(schema, input);
  return result && !result.issues ? result.value : undefined;
}

function refuses(schema: StandardSchema, input: unknown): boolean {
  return probe(schema, input)?.issues !== undefined;
}

function probe(schema: StandardSchema, input: unknown): Result | undefined {
  try {
    const result = schema["~standard"].validate(input);
    if (!(result instanceof Promise)) return result;
    result.catch(() => {});
  } catch {
    // It was written for words alone.
  }
  return undefined;
}
