import { lookup } from "node:dns";
import { BlockList, isIPv4, type LookupFunction } from "node:net";

function networks(family: "ipv4" | "ipv6", ranges: string): BlockList {
  const list = new BlockList();
  for (const [address = "", bits] of ranges.split(/\s+/).map((range) => range.split("/")))
    list.addSubnet(address, Number(bits), family);
  return list;
}

const RESERVED_V4 = networks(
  "ipv4",
  `0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.0.0.0/24 192.168.0.0/16
  198.18.0.0/15 224.0.0.0/3`,
);
const GLOBAL_V6 = networks("ipv6", "2000::/3");
/** These carry an IPv4 address inside, which may be a private one. */
const TUNNELS_V6 = networks("ipv6", "2001::/32 2002::/16");

export function isPublicAddress(address: string): boolean {
  if (isIPv4(address)) return !RESERVED_V4.check(address, "ipv4");
  return GLOBAL_V6.check(address, "ipv6") && !TUNNELS_V6.check(address, "ipv6");
}

/** Judges the very addresses that are then connected to, so a name cannot change its answer in between. */
export const publicLookup: LookupFunction = (name, options, done) => {
  lookup(name, { ...options, all: true }, (error, found) => {
    if (error) return done(error, "");
    const [first] = found;
    if (!first || !found.every(({ address }) => isPublicAddress(address)))
      return done(new Error("The name has no public address."), "");
    return options.all ? done(null, found) : done(null, first.address, first.family);
  });
};
