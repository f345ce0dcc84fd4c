import type { Writable } from "node:stream";
import type { User } from "../../../core/tree/session.js";
import type { Request } from "../../daemon/batch.js";
import type { ShellSettings } from "../framed-session.js";
import { writeFrame } from "../frames.js";

/** The first frame of a link. A later release may add fields, which an earlier one ignores. */
export type Hello = {
  readonly user: User;
  /** The name of the member that the operator is connected to. */
  readonly through: string;
} & (
  | { readonly want: "run"; readonly request: Request; readonly canAsk: boolean }
  | ({ readonly want: "shell" } & ShellSettings)
);

export function greet(link: Writable & { flush(): void }, hello: Hello): void {
  writeFrame(link, "hello", hello);
  // The member takes it only for a moment after it has accepted.
  link.flush();
}
