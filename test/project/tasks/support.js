export { contentsOf } from "../../helpers/files.js";

/** The names of the tasks that a build ran, in order of finishing. */
export async function ran(building) {
  return (await building).map(({ task }) => task);
}

export const idle = () => {};
