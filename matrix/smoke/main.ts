import { app } from "./app.js";

void app.main();
