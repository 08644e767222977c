import { DAY, HOUR, SECOND } from "../base/clock.ts";
import type { EventKind } from "../marketplaces/events.ts";
import type { MemberView } from "../messages/servers.ts";

// A year of a small shop. It is made up, and the same on every run.

export const PLUGIN = { id: "1000001", title: "Sample Plugin", picture: "demo-plugin.svg", cents: 1499 };
export const QUESTS = { id: "1000002", title: "Sample Quests", picture: "demo-quests.svg", cents: 999 };
const TEXTURES = { id: "1000003", title: "Sample Texture Pack", picture: "demo-textures.svg", cents: 499 };
export const PRODUCTS = [PLUGIN, QUESTS, TEXTURES];
export const FIRST_BUYER = 1_000_101;

const DAYS = 365;
const SOLD_IN_TURN = [PLUGIN, QUESTS, PLUGIN, TEXTURES, PLUGIN, PLUGIN, QUESTS];
const RELEASES = [
  { daysAgo: 330, product: PLUGIN, version: "1.8.0" },
  { daysAgo: 262, product: QUESTS, version: "1.0.0" },
  { daysAgo: 201, product: PLUGIN, version: "2.0.0" },
  { daysAgo: 140, product: TEXTURES, version: "3.1" },
  { daysAgo: 76, product: PLUGIN, version: "2.2.0" },
  { daysAgo: 44, product: QUESTS, version: "1.4.0" },
  { daysAgo: 11, product: PLUGIN, version: "2.3.1" },
];
const FIRST_WORDS =
  "Amber Brave Cosmic Dusty Ember Frost Golden Hazel Iron Jolly Kelp Lunar Mossy Neon Opal Pixel Quartz Rusty Swift Tidal Velvet Wild Zesty".split(
    " ",
  );
const LAST_WORDS =
  "Fox Miner Otter Golem Raven Panda Wolf Bee Knight Llama Gecko Moth Smith Heron Yak Newt Owl Crab Lynx".split(" ");

export interface Buyer {
  userId: string;
  username: string;
  member: MemberView;
}

type Product = typeof PLUGIN;

export type Happening = { at: number } & (
  | { kind: EventKind; product: Product; buyer?: Buyer; version?: string }
  | { kind: "link"; buyer: Buyer }
);

/** Names begin to repeat after 437 buyers. */
export function buyerNumber(nth: number): Buyer {
  const words = [FIRST_WORDS[(nth * 7) % FIRST_WORDS.length], LAST_WORDS[(nth * 5) % LAST_WORDS.length]];
  const member = {
    id: String(910_000_000_000_000_000n + BigInt(nth)),
    name: words.join(" "),
    handle: words.join("").toLowerCase(),
    roleIds: [],
  };
  return { userId: String(FIRST_BUYER + nth), username: words.join(""), member };
}

/** Oldest first. Sales grow through the year, and jump after each release. */
export function yearUntil(now: number): Happening[] {
  let seed = 7;
  function random(): number {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed / 2_147_483_647;
  }
  // Whole seconds, as a webhook has them.
  const today = now - (now % SECOND);
  const year = RELEASES.map(
    ({ daysAgo, ...release }): Happening => ({ kind: "product.update", at: today - daysAgo * DAY, ...release }),
  );
  let [sale, buyers] = [0, 0];
  for (let daysAgo = DAYS; daysAgo > 0; daysAgo--) {
    const sinceRelease = (RELEASES.findLast((release) => release.daysAgo >= daysAgo)?.daysAgo ?? 2 * DAYS) - daysAgo;
    const usual = (0.35 + 1.5 * (1 - daysAgo / DAYS) ** 2) * (1 + 1.6 * 0.6 ** sinceRelease);
    for (let left = Math.floor(usual * (0.6 + 0.8 * random()) + random()); left > 0; left--, sale++) {
      const at = today - daysAgo * DAY + Math.floor(random() * 80_000) * SECOND;
      const product = SOLD_IN_TURN[sale % SOLD_IN_TURN.length] ?? PLUGIN;
      // Some who bought the plugin come back for more.
      const returns = product !== PLUGIN && sale % 3 === 1 && SOLD_IN_TURN[(sale - 1) % SOLD_IN_TURN.length] === PLUGIN;
      const buyer = buyerNumber(returns ? buyers - 1 : buyers++);
      const refunded = sale % 23 === 4;
      year.push({ kind: "product.user.purchase", at, product, buyer });
      if (random() < 0.8)
        year.push({ kind: "product.user.firstDownload", at: at + (sale % 5) * HOUR + SECOND, product, buyer });
      if (!returns && (refunded || random() < 0.75 - (0.5 * daysAgo) / DAYS))
        year.push({ kind: "link", at: at + HOUR, buyer });
      if (refunded) year.push({ kind: "product.user.purchaseRemoved", at: at + 2 * DAY, product, buyer });
    }
  }
  return year.filter(({ at }) => at < now).sort((a, b) => a.at - b.at);
}
