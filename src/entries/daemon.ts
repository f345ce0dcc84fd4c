export type {
  Account,
  AuditEntry,
  Auth,
  DaemonOptions,
  ErrorDetails,
  FleetOptions,
  Limits,
  ServeOptions,
  Server,
  Token,
  Web,
  WebOptions,
} from "../console/daemon/options.js";
export { createToken, daemon, hashPassword, serve } from "../console/lifecycle/plugin.js";
