/** Whether the process is known to have nothing open that would keep it alive. */
export function hasNothingOpen(): boolean {
  // The file of a module that has just been imported may still be closing.
  return process.getActiveResourcesInfo?.().every((kind) => kind === "CloseReq") === true;
}
