import type { BaseConstructor } from "../base/types.js";
import { createApp, type App as Instance } from "./app.js";

const App: BaseConstructor<Instance> = createApp();
type App = Instance;

export type { App as Instance } from "./app.js";
export { App as default };
