import { join } from "node:path";
import { expect, test } from "vitest";
import { entries } from "../../../scripts/project.js";
import { emptyProject, put } from "../../docs/pages.js";
import { MODULES, ROOT } from "../../helpers/files.js";
import { node } from "../../helpers/process.js";

const TSC = join(MODULES, "typescript/bin/tsc");

test("the files beside this one compile against the built declarations", async () => {
  const result = await node([TSC, "-p", join(ROOT, "test/core/types")]);
  expect(result).toMatchObject({ code: 0, stdout: "" });
});

test("a member can be added to Context beside every entry, without skipLibCheck", async () => {
  const imports = entries.map(({ specifier }) => `import "${specifier}";\n`);
  const cwd = emptyProject();
  put(cwd, "main.ts", `${imports.join("")}declare module "bosun" { interface Context { readonly region: string } }`);
  const settings = ["--strict", "--noEmit", "--module", "nodenext", "--types", "node"];
  expect(await node([TSC, ...settings, "main.ts"], { cwd })).toMatchObject({ code: 0, stdout: "" });
});
