export type {
  Account,
  AuditEntry,
  Auth,
  DaemonOptions,
  ErrorDetails,
  Limits,
  ServeOptions,
  Server,
  Web,
  WebOptions,
} from "../console/daemon/options.js";
export { daemon, hashPassword, serve } from "../console/lifecycle/plugin.js";
