import { plugin, t } from "bosun";

declare module "bosun" {
  interface Context {
    readonly login: { readonly user: string; readonly password: string; readonly timeout: number };
  }
}

/** A plugin's options are no keywords, so these stay out of `?` help and a file may be called "user". */
export const login = plugin({
  name: "login",
  options: {
    user: t.string({ default: "root", env: "ARANGODEP_USER", help: "ArangoDB user" }),
    password: t.string({ default: "", secret: true, env: "ARANGODEP_PASSWORD", help: "That user's password" }),
    timeout: t.duration({
      default: 60_000,
      min: 1,
      max: 300_000,
      env: "ARANGODEP_TIMEOUT",
      help: "How long to wait for each answer",
    }),
  },
  context: (_, { user, password, timeout }) => ({ login: { user, password, timeout } }),
});
