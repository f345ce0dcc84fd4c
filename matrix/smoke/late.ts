import { command } from "bosun";

export default command({ run: () => "loaded late" });
