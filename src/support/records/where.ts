import type { Awaitable } from "../data/io.js";
import { cellStart } from "../text/cell.js";
import { quote } from "../text/sanitise.js";
import { compare, keyOf, numberIn } from "./compare.js";
import { Field } from "./field.js";
import { itemsOf, RecordError, type Step, withItems } from "./records.js";

const OPERATORS = ["=", "!=", "<", "<=", ">", ">=", "~", "!~"] as const;

type Operator = (typeof OPERATORS)[number];
type Test = (value: unknown) => Awaitable<boolean>;
type Compile = (pattern: string) => Promise<(text: string) => Awaitable<boolean>>;

interface Condition {
  readonly name: string;
  readonly operator: Operator;
  readonly wanted: string;
}

const OPERATOR = /^(?:!=|<=|>=|==|!~|[=<>~])/;
/** As much of a value as is compared: a text, and the JSON of anything else. */
const LONGEST_TEXT = 1024 * 1024;
const LONGEST_JSON = 64 * 1024;
const ISO_DATE = /^\d{4}-\d\d-\d\d/;

/** Keeps the records that meet a condition: `status failed`, `age > 5` or `name~^web`. */
export async function where(words: readonly string[], ignoreCase: boolean, compile: Compile): Promise<Step> {
  const condition = conditionIn(words);
  const test = await testFor(condition, ignoreCase, compile);
  const isNegated = condition.operator.startsWith("!");
  return async (records) => {
    const field = await new Field(condition.name, records).find();
    async function* matching(): AsyncIterable<unknown> {
      for await (const item of itemsOf(records)) {
        const value = field.valueIn(item);
        let isMet = false;
        // A list, such as of labels, meets a condition if one of its items does.
        for (const one of isFilledList(value) ? value : [value]) {
          isMet = await test(one);
          if (isMet) break;
          await records.pause();
        }
        if (isMet !== isNegated) yield item;
      }
      field.check();
    }
    return withItems(records, matching());
  };
}

function isFilledList(value: unknown): value is Iterable<unknown> {
  return Array.isArray(value) ? value.length > 0 : value instanceof Set && value.size > 0;
}

/** The operator may stand alone or touch its neighbours. Without one, it is `=`. */
function conditionIn([start = "", ...others]: readonly string[]): Condition {
  const at = start.search(/[!=<>~]/);
  const name = at < 0 ? start : start.slice(0, at);
  const [next, ...rest] = at < 0 ? others : [start.slice(at), ...others];
  const [operator = ""] = OPERATOR.exec(next ?? "") ?? [];
  const attached = next?.slice(operator.length);
  const value = attached === undefined || (operator && !attached) ? rest : [attached, ...rest];
  const isUnknown = (at >= 0 && !operator) || (operator && /^[=<>~]+$/.test(attached ?? ""));
  if (isUnknown) {
    throw new RecordError(`unknown operator in ${quote(next ?? "")}: expected ${OPERATORS.join(" ")}`, {
      code: "usage",
    });
  }
  if (!name || !value.length) {
    const message = 'where takes a field and a value, as in "where status failed" or "where age > 5"';
    throw new RecordError(message, { code: "usage" });
  }
  return { name, operator: (operator === "==" ? "=" : operator || "=") as Operator, wanted: value.join(" ") };
}

async function testFor(condition: Condition, ignoreCase: boolean, compile: Compile): Promise<Test> {
  const { operator, wanted } = condition;
  if (operator.endsWith("~")) {
    const matches = await compile(wanted);
    return (value) => matches(textOf(value));
  }
  if (operator === "=" || operator === "!=") return equalTo(wanted, ignoreCase);
  const orderOf = orderAgainst(condition);
  return (value) => {
    const order = orderOf(value);
    return order === 0 ? operator.endsWith("=") : operator.startsWith("<") ? order < 0 : order > 0;
  };
}

/** Text is equal only letter for letter, since the versions 1.10 and 1.1 are two. */
function equalTo(wanted: string, ignoreCase: boolean): Test {
  const fold = (text: string): string => (ignoreCase ? text.toLowerCase() : text);
  const [text, number, time] = [fold(wanted), numberIn(wanted), timeIn(wanted)];
  return (value) => {
    if (value instanceof Date && time !== undefined) return value.getTime() === time;
    const isNumber = (typeof value === "number" && !Number.isNaN(value)) || typeof value === "bigint";
    return isNumber && number !== undefined ? compare(value, number) === 0 : fold(textOf(value)) === text;
  };
}

/** How a value stands to the wanted one: below zero, zero or above. NaN if the two have no order. */
function orderAgainst({ name, wanted }: Condition): (value: unknown) => number {
  const [number, time] = [numberIn(wanted), timeIn(wanted)];
  const refuse = (kind: string, example: string): never => {
    const message = `${quote(name)} holds ${kind}s, and ${quote(wanted)} is not a ${kind} such as ${example}`;
    throw new RecordError(message, { code: "invalid-value", word: wanted });
  };
  return (value) => {
    const key = keyOf(value);
    if (key === undefined) return Number.NaN;
    if (value instanceof Date) return compare(key, time ?? refuse("date", "2030-01-31"));
    if (typeof value === "number" || typeof value === "bigint") return compare(key, number ?? refuse("number", "5"));
    if (time !== undefined && typeof key === "string" && ISO_DATE.test(key)) return Date.parse(key) - time;
    // "n/a" is neither more nor less than 5, but "1.2.3" has a place beside "1.10".
    if (number !== undefined && typeof key === "string" && !/^\d/.test(key)) return Number.NaN;
    return typeof key === "string" || number === undefined ? compare(textOf(value), wanted) : compare(key, number);
  };
}

function timeIn(text: string): number | undefined {
  const time = ISO_DATE.test(text) ? Date.parse(text) : Number.NaN;
  return Number.isNaN(time) ? undefined : time;
}

function textOf(value: unknown): string {
  return typeof value === "string" ? value.slice(0, LONGEST_TEXT) : cellStart(value, LONGEST_JSON);
}
