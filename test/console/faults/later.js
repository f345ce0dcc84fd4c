import { command } from "bosun";

export default command({ run: () => "loaded" });
export const work = () => "worked";
