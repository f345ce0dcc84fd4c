import { join } from "node:path";
import { serve } from "bosun/daemon";
import { diagnostics } from "bosun/diagnostics";
import { expect, test } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { lab } from "../shell/lab.js";
import { serveLab } from "./support.js";

const secret = "0123456789abcdef".repeat(4);

test.each([
  [{ roles: [] }, "roles cannot be empty"],
  [{ auditRequired: true, audit: undefined }, "auditRequired needs an audit log"],
  [{ auth: { ann: { role: "admin" } } }, 'auth must be { users }, a function or "none"'],
  [{ fleet: { secret } }, "fleet.redis must be a URL, such as redis://host:6379"],
])("a server with %j does not start", async (options, message) => {
  await expect(serveLab(options)).rejects.toThrow(message);
});

test.each([0, -1, Number.NaN])("nor does one that records stalls of %d ms", async (stalls) => {
  const app = lab({ plugins: [diagnostics({ stalls })] });
  await expect(serve(app, { socket: join(tempFolder(), "lab.sock") })).rejects.toThrow(
    `diagnostics(): stalls must be a number of milliseconds, or false, and is ${stalls}`,
  );
});
