import { t, UsageError } from "bosun";

export const netmask = t.custom(
  {
    name: "ipv4",
    parse(word: string): number {
      const parts = /^(\d{1,3})\.(\d{1,3})\.(\d{1,3})\.(\d{1,3})$/.exec(word)?.slice(1).map(Number);
      const bits = parts?.every((part) => part < 256) ? toNumber(word).toString(2).padStart(32, "0") : "";
      if (!/^(?=.)1*0*$/.test(bits)) throw new Error("a netmask is ones and then zeros, as in 255.255.255.0");
      return bits.lastIndexOf("1") + 1;
    },
  },
  { help: "Netmask" },
);

/** A network in CIDR form. Without a length it is one host, or for 0.0.0.0 the default route. */
export function toPrefix(address: string, length = address === "0.0.0.0" ? 0 : 32): string {
  const network = toNumber(address) - (toNumber(address) % 2 ** (32 - length));
  if (network === toNumber(address)) return `${address}/${length}`;
  throw new UsageError(`${address} is a host in a /${length} network, not its start`, {
    code: "not-a-network",
    word: address,
    suggestion: toAddress(network),
  });
}

/** Orders addresses and prefixes by number. */
export function byAddress(a: string, b: string): number {
  return toNumber(a) - toNumber(b) || Number(a.split("/")[1] ?? 0) - Number(b.split("/")[1] ?? 0);
}

export function toNumber(address: string): number {
  return address.split(/[./]/, 4).reduce((sum, part) => sum * 256 + Number(part), 0);
}

export function toAddress(value: number): string {
  return [24, 16, 8, 0].map((shift) => (value >>> shift) & 255).join(".");
}
