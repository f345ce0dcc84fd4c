import { lab } from "./lab.js";

await lab({ askMissing: process.env.ASK_MISSING === "1" }).main();
