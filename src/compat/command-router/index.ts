import { CommandRouter } from "./router.js";

/** Makes a router, with or without `new`. As in the original, `options` changes nothing. */
const router = function router() {
  return new CommandRouter();
} as { (options?: object): CommandRouter; new (options?: object): CommandRouter };
router.prototype = CommandRouter.prototype;

export type { Options } from "./options.js";
export type { Params } from "./route.js";
export type { CommandRouter, Handler, OptionSettings } from "./router.js";
export { router as default };
