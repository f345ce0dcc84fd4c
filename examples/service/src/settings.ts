import { t } from "bosun";
import { settings } from "bosun/settings";

export const LEVELS = ["debug", "info", "warn", "error"] as const;
export type Level = (typeof LEVELS)[number];

/** What operators can change while the service runs. */
export const live = settings({
  store: process.env.SETTINGS_STORE,
  schema: {
    log: { level: t.choice(LEVELS, { default: "info", env: "LOG_LEVEL", help: "The least level that is logged" }) },
    limit: {
      requests: t.int({ min: 1, env: "RATE_LIMIT", help: "The most requests in one window. Unset, there is no limit" }),
      window: t.duration({ default: 1000, help: "How long a window lasts" }),
    },
  },
  check({ limit }) {
    if (limit.window < 1000) throw new Error("limit window must be at least 1s");
  },
});
