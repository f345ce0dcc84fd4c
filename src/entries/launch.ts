export { type ConfigOptions, config } from "../plugins/config/plugin.js";
export type { LaunchError } from "../project/launch/error.js";
export { findConfig, findProject, launch, loadConfig, loadFile } from "../project/launch/on-demand.js";
export type {
  ConfigData,
  LaunchEvent,
  LaunchOptions,
  Loader,
  LoadOptions,
  LocalInstall,
  Location,
  Project,
  ProjectOptions,
} from "../project/launch/options.js";
