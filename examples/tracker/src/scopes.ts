import { CommandError, scope, t } from "bosun";
import { connect } from "./api.js";
import { openLogins } from "./logins.js";

/** Every command has `--profile`, and the saved logins. */
export const profiles = scope({
  options: {
    profile: t.string({
      help: "The login to use",
      short: "p",
      default: "default",
      env: "TRACKER_PROFILE",
      complete: (_partial, { env }) => openLogins(env).logins.keys(),
    }),
  },
  context: (_values, ctx) => openLogins(ctx.env),
});

/** Stops a command unless its profile has a login, and gives it `ctx.api`. */
export const loggedIn = scope({
  inherits: profiles,
  context({ profile }, ctx) {
    const login = ctx.logins.get(profile);
    if (!login) {
      throw new CommandError(`the profile "${profile}" is not logged in`, {
        code: "not-logged-in",
        exitCode: 4,
        hint: `Run tracker login --profile ${profile}`,
      });
    }
    return { api: connect(login, ctx.signal) };
  },
});
