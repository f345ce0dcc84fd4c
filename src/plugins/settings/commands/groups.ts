export { configureGroup } from "./configure.js";
export { settingsGroup } from "./short.js";
export { vyosGroup } from "./vyos.js";
