// The same records for both programs. RECORDS says how many.
const COUNT = Number(process.env.RECORDS);
const STATES = ["running", "stopped", "failed, twice"];

function record(index) {
  return {
    id: 100_000 + index,
    name: `host-${100_000 + index}`,
    state: STATES[(index + 2) % STATES.length],
    load: (index % 800) / 8,
    address: `10.${index >> 16}.${(index >> 8) & 255}.${index & 255}`,
  };
}

export function list() {
  return Array.from({ length: COUNT }, (_, index) => record(index));
}

/** Under --expose-gc it ends by telling stderr how many bytes are in use. */
export async function* stream() {
  for (let index = 0; index < COUNT; index++) yield record(index);
  if (!globalThis.gc) return;
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  console.error(heapUsed + external);
}
