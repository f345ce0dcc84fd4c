import { trackerServer } from "./server.js";

trackerServer().listen(7420, "127.0.0.1", () => console.log("The tracker is at http://127.0.0.1:7420/"));
