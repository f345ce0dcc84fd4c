export async function host(_ctx: unknown, work: () => unknown) {
  await work();
}
