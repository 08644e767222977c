import fc from "fast-check";

// The cast is small, so that people, keys and rules keep running into each other.
export const MEMBERS = ["ann", "bob", "cat"] as const;
export const ACCOUNTS = ["7", "8"] as const;
export const PRODUCTS = ["1", "2"] as const;
export const ROLES = ["gold", "blue"] as const;

/** Polymart goes on verifying them after a refund. The shop has seen two being downloaded. */
export const KEYS: Record<string, { product: string; downloader?: string }> = {
  "Loose-Key-1": { product: "1" },
  "Loose-Key-2": { product: "2" },
  "Sevens-Key-A": { product: "1", downloader: "7" },
  "Sevens-Key-B": { product: "1", downloader: "7" },
};

export const FIRST_RULES = [
  { product: "1", role: "gold" },
  { product: "any", role: "blue" },
];

const one = <const T>(...values: T[]) => fc.constantFrom(...values);
/** Undefined three times in four. */
const seldom = <const T>(...values: T[]) => fc.oneof({ weight: 3, arbitrary: fc.constant(undefined) }, one(...values));

const member = one<string>(...MEMBERS);
const account = one<string>(...ACCOUNTS);
const product = one<string>("1", ...PRODUCTS);
const role = one<string>(...ROLES);
const key = one(...Object.keys(KEYS));
const rule = { product: one<string>("any", ...PRODUCTS), role };
/** How Polymart fails for as long as the step lasts. */
const trouble = seldom("500", "429", "html", "odd", "drop", "pause", "INTERNAL_ERROR");
/** Done in Discord while the bot is off. */
const offline = seldom(true);
/** Hours by the marketplace's clock. With few of them, ties and late arrivals are common. */
const sale = { account, product, hour: fc.nat(3), webhook: seldom("lost", "twice", "before a restart") };

const kind = <const Kind extends string, Fields>(
  name: Kind,
  fields: { [F in keyof Fields]: fc.Arbitrary<Fields[F]> },
) => fc.record(fields).map((values) => ({ kind: name, ...(values as Fields) }));

const STEPS = {
  purchase: kind("purchase", sale),
  refund: kind("refund", sale),
  winDispute: kind("winDispute", { account, product }),
  link: kind("link", { member, account }),
  unlink: kind("unlink", { member }),
  verify: kind("verify", { member, key, trouble }),
  refresh: kind("refresh", { member, trouble }),
  erase: kind("erase", { member }),
  staffLink: kind("staffLink", { member, account, trouble }),
  staffUnlink: kind("staffUnlink", { member }),
  grant: kind("grant", { member, product }),
  revoke: kind("revoke", { member, product: one(undefined, ...PRODUCTS) }),
  restore: kind("restore", { member, product: one(undefined, ...PRODUCTS) }),
  release: kind("release", { key }),
  transfer: kind("transfer", { member, to: member }),
  recheck: kind("recheck", { trouble }),
  addProduct: kind("addProduct", { product }),
  removeProduct: kind("removeProduct", { product, keep: fc.boolean() }),
  addRule: kind("addRule", rule),
  removeRule: kind("removeRule", { ...rule, keep: fc.boolean() }),
  giveByHand: kind("giveByHand", { member, role, offline }),
  takeByHand: kind("takeByHand", { member, role, offline }),
  mute: kind("mute", { member, on: one(true, false, false), offline }),
  leave: kind("leave", { member }),
  rejoin: kind("rejoin", { member, offline }),
  limitDiscord: kind("limitDiscord", { limit: one("announced", "unannounced", "none") }),
};

/** What may be undefined may be left out. */
type Written<T> = T extends unknown
  ? Partial<T> & { [F in keyof T as undefined extends T[F] ? never : F]: T[F] }
  : never;

export type Kind = keyof typeof STEPS;
export type Step = (typeof STEPS)[Kind] extends fc.Arbitrary<infer Each> ? Written<Each> : never;
export type Weights = Partial<Record<Kind, number>>;

export const KINDS = Object.keys(STEPS) as Kind[];

export function anyStep(weights: Weights): fc.Arbitrary<Step> {
  return fc.oneof(
    ...KINDS.map((name) => ({ weight: weights[name] ?? 0, arbitrary: STEPS[name] as fc.Arbitrary<Step> })),
  );
}
