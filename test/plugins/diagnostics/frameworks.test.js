// Four faults are planted in a service on each framework, and each command must name its own in its first three rows.

import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { MODULES, PROJECTS } from "../../helpers/files.js";
import { IS_WINE } from "../../helpers/system.js";
import { sharedService } from "./support.js";

const project = realpathSync(mkdtempSync(join(PROJECTS, "bosun-")));
const file = join(project, "src/faults.ts");

beforeAll(() => {
  cpSync(new URL("services", import.meta.url), join(project, "src"), { recursive: true });
  writeFileSync(join(project, "package.json"), '{ "type": "module" }');
  if (!IS_WINE) symlinkSync(MODULES, join(project, "node_modules"), "junction");
  const settings = "--noCheck --sourceMap --experimentalDecorators --module nodenext --target es2023 --outDir dist";
  const sources = readdirSync(join(project, "src")).map((name) => join("src", name));
  const tsc = join(MODULES, "typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, ...settings.split(" "), ...sources], { cwd: project });
});

afterAll(() => rmSync(project, { recursive: true, force: true }));

describe.each(["express", "fastify", "nest"])("%s", (framework) => {
  let service;
  const get = async (path) => (await fetch(`${service.url}/shop/${path}`)).text();

  /** The first three rows of a command, while every route but the one that stalls is in use. */
  async function hunt(command) {
    let isOver = false;
    const visit = async (path) => {
      while (!isOver) await Promise.all([get(path), sleep(20)]);
    };
    const visitors = ["search", "visit", "stock/red-shoes?token=hunter2", "pages/home"].map(visit);
    const rows = await service.records("diag", command, "--for", "500ms");
    isOver = true;
    await Promise.all(visitors);
    return rows.slice(0, 3);
  }

  beforeAll(async () => {
    service = await sharedService(join(project, `dist/${framework}.js`));
    return service.stop;
  });

  test("diag stalls names the function that blocked", async () => {
    // On a busy machine, loading the console is several stalls of its own.
    await service.attach("diag", "summary");
    await get("report");
    const rows = (await service.records("diag", "stalls")).slice(0, 3);
    expect(rows).toContainEqual(expect.objectContaining({ name: "buildReport", file, line: 22 }));
  });

  test("diag cpu names the hot function, which was optimised before the profile began", async () => {
    for (let visit = 0; visit < 3; visit++) await get("search");
    expect(await hunt("cpu")).toContainEqual(expect.objectContaining({ name: "scoreProducts", file, line: 10 }));
  });

  test("diag allocations names the leak", async () => {
    expect(await hunt("allocations")).toContainEqual(
      expect.objectContaining({ name: "rememberVisit", file, line: 16 }),
    );
  });

  test("diag requests names the slow route", async () => {
    const slow = { direction: "in", method: "GET", route: "/shop/stock/:product", errors: 0 };
    expect(await hunt("requests")).toContainEqual(expect.objectContaining(slow));
  });
});
