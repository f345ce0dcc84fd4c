import { command, t } from "bosun";
import { connect } from "./api.js";
import { loggedIn, profiles } from "./scopes.js";

export const login = command({
  summary: "Log in, and save the login as a profile",
  heading: "Account",
  inherits: profiles,
  options: {
    url: t.url({ help: "The tracker's address", default: new URL("http://127.0.0.1:7420"), env: "TRACKER_URL" }),
    token: t.string({ help: "Your token", secret: true, env: "TRACKER_TOKEN" }),
  },
  async run({ profile, url, token }, ctx) {
    const login = { url: url.href, token: token ?? (await ctx.ask.password("Token", { option: "token" })) };
    const user = await connect(login, ctx.signal).user();
    ctx.logins.set(profile, login);
    ctx.saveLogins();
    return { profile, user: user.login };
  },
  text: ({ profile, user }) => [`Logged in as ${user}, in the profile "${profile}"`],
});

export const logout = command({
  summary: "Forget a profile's login",
  heading: "Account",
  inherits: loggedIn,
  run({ profile }, ctx) {
    ctx.logins.delete(profile);
    ctx.saveLogins();
  },
});

export const status = command({
  summary: "List the profiles",
  heading: "Account",
  inherits: profiles,
  run: ({ profile }, ctx) =>
    [...ctx.logins].map(([name, { url }]) => ({ profile: name, url, active: name === profile })),
});
