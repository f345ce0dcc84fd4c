import { runJest } from "../jest.js";

export default (project) => runJest(project, 29);
