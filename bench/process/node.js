import { answer } from "../answer.js";

answer(process.argv[2], {});
