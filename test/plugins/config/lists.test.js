import { join } from "node:path";
import { program, t } from "bosun";
import { config } from "bosun/launch";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { z } from "zod";
import { tempFolder } from "../../helpers/files.js";

const options = {
  limit: t.map(t.bytes()),
  label: t.map(),
  regions: t.string({ multiple: true, separator: "," }),
  body: t.input(),
  retry: t.schema(z.object({ times: z.number() })),
  level: t.schema(z.number()),
};
const run = async ({ body, ...values }) => ({ ...values, body: await body?.text() });
const app = program({ name: "app", options, plugins: [config()], run });

function withConfig(yaml) {
  const root = tempFolder({ "app.config.yaml": yaml, "body.txt": "hello", "sub/keep": "" });
  return invoke(app, [], { cwd: join(root, "sub") });
}

test("a file gives a map as a mapping, and each type its value", async () => {
  const yaml =
    "limit: { ram: 1kB, disk: 5 }\nlabel: { v: 1.10 }\nregions: eu, us\nbody: body.txt\nretry: { times: 2 }\nlevel: 3";
  expect((await withConfig(yaml)).value).toEqual({
    limit: { ram: 1000, disk: 5 },
    label: { v: "1.10" },
    regions: ["eu", "us"],
    body: "hello",
    retry: { times: 2 },
    level: 3,
  });
});

test("the items of a list are not split again, and a map may be a list of entries", async () => {
  expect((await withConfig('regions: ["a,b"]\nlabel: [a=1]')).value).toMatchObject({
    regions: ["a,b"],
    label: { a: "1" },
  });
});

test("a wrong value in a mapping is named", async () => {
  expect((await withConfig("label: { a: [1] }")).stderr).toMatch(/^app: label\.a \(from .*\): a list is not text\n$/);
});
