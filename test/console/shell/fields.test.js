import { expect, test } from "vitest";
import { openLab } from "./support.js";

test("TAB offers the fields that a command last gave", async () => {
  const { shows } = await openLab();
  await shows("listAll\r", " 2\nlab>");
  expect(await shows("listAll | sort i\t| where i\t2\r", /2\nID\n 2\nlab>$/)).toContain(
    "listAll | sort id | where id 2",
  );
});
