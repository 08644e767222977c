/** The placeholders that Polymart also fills in for a free product. */
const ALWAYS = [
  "USER",
  "USERNAME",
  "PRODUCT",
  "RESOURCE",
  "PRODUCT_VERSION",
  "RESOURCE_VERSION",
  "UPLOAD",
  "POLYMART",
  "TIMESTAMP",
] as const;

const PAID_ONLY = [
  "NONCE",
  "VERIFY_TOKEN",
  "LICENSE",
  "PHRASE",
  "AGENT",
  "INJECT_VER",
  "RSA_PUBLIC_KEY",
  "SIGNATURE",
] as const;

export type UnnumberedName = (typeof ALWAYS)[number] | (typeof PAID_ONLY)[number];

/** The n of LICENSE_n and PHRASE_n. */
export const NUMBERS = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];

export const BUILT_IN_NAMES: readonly string[] = [
  ...ALWAYS,
  ...PAID_ONLY,
  ...NUMBERS.flatMap((n) => [`LICENSE_${n}`, `PHRASE_${n}`]),
];

/** BuiltByBit's placeholders, of which the first five are also Polymart's. */
export const BUILTBYBIT_NAMES: readonly string[] = [
  ...["USER", "USERNAME", "RESOURCE", "TIMESTAMP", "NONCE"],
  ...["BUILTBYBIT", "RESOURCE_TITLE", "VERSION", "VERSION_NUMBER", "STEAM64", "STEAM32", "FILEHASH"],
];

/** Matches any placeholder, built in or custom, and captures its name. */
export const PLACEHOLDER = /%%__([\w.-]{1,64}?)__%%/g;

export function placeholderOf(name: string): string {
  return `%%__${name}__%%`;
}

export function nameOf(placeholder: string): string {
  return placeholder.replace(PLACEHOLDER, "$1");
}

export function isPaidOnly(name: string): boolean {
  return BUILT_IN_NAMES.includes(name) && !ALWAYS.some((always) => always === name);
}
