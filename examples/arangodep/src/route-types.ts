import { t } from "bosun";
import { z } from "zod";

const METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];

export const urlPattern = {
  name: "route url",
  parse(word: string): string {
    if (!/^\/\S*$/.test(word)) throw new Error("such as /users/:uid/profile or /static/*");
    return word;
  },
};

export const methods = json(
  "URL methods",
  z
    .array(
      z
        .string()
        .toUpperCase()
        .refine((name) => METHODS.includes(name)),
    )
    .min(1),
  `a list of ${METHODS.join(", ")}`,
);

export const constraint = json(
  "URL constraints",
  z.record(z.string(), z.string().transform(spellOutDigits).refine(isExpression)),
  'an object of regular expressions, such as {"uid":"[0-9]+"}',
  keepBackslashes,
);

export const actionOptions = json("Action options", z.record(z.string(), z.unknown()), "an object");

function json<T>(help: string, shape: z.ZodType<T>, expected: string, repair = (word: string) => word) {
  const parse = (word: string): T => {
    const { data, error } = shape.safeParse(t.json().type.parse(repair(word)));
    if (error) throw new Error(`it must be ${expected}`);
    return data;
  };
  return t.custom({ name: "JSON value", parse }, { placeholder: "json", help });
}

/** People type {"uid":"\d{3}"}, where JSON wants the backslash doubled. */
function keepBackslashes(word: string): string {
  return word.replace(/\\(.)/gs, (escaped, char) => ('\\"/u'.includes(char) ? escaped : `\\${escaped}`));
}

/** Routes store \d as [0-9], which in a character class is 0-9. */
function spellOutDigits(pattern: string): string {
  let isInClass = false;
  return pattern.replace(/\\.|[[\]]/gs, (token) => {
    if (token.length === 1) isInClass = token === "[";
    return token === "\\d" ? (isInClass ? "0-9" : "[0-9]") : token;
  });
}

function isExpression(pattern: string): boolean {
  try {
    return Boolean(new RegExp(pattern));
  } catch {
    return false;
  }
}
