import type { BaseConstructor } from "../base/types.js";
import { createApp, type App as Instance } from "./app.js";

/** The drop-in for the package `base-app`: a Base constructor with the usual plugins already applied. */
const App: BaseConstructor<Instance> = createApp();
type App = Instance;

export type { App as Instance } from "./app.js";
export { App as default };
