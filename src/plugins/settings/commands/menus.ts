export { configureMenu } from "./configure.js";
export { settingsMenu } from "./short.js";
export { vyosMenu } from "./vyos.js";
