import type { Config } from "../base/config.ts";
import type { EventKind } from "../marketplaces/events.ts";
import { EVENT_KINDS, MARKETPLACES, namesOf, RELEASE_EVENTS } from "../marketplaces/index.ts";
import type { Marketplace } from "../marketplaces/marketplace.ts";
import type { Settings } from "./settings.ts";
import { HOME, type Shop, sellsOn } from "./shop.ts";

// What a shop's messages may speak of. Nothing here decides what a shop may do.

/** Those that the shop sells on, or all of them while it has not chosen. */
export function marketplacesOf(shop: Settings): readonly Marketplace[] {
  const used = MARKETPLACES.filter((each) => sellsOn(shop, each));
  return used.length > 0 ? used : MARKETPLACES;
}

export function keepsAccounts(shop: Settings): boolean {
  return accountMarketplaces(shop).length > 0;
}

/** Where its buyers can have an account. */
export function accountMarketplaces(shop: Settings): Marketplace[] {
  return marketplacesOf(shop).filter(({ accounts }) => accounts);
}

/** Stands before "account" or "user". */
export function accountNames(shop: Settings): string {
  return namesOf(accountMarketplaces(shop)) || "marketplace";
}

/** The marketplaces whose keys a buyer may enter here. */
export function keySources(shop: Settings): Marketplace[] {
  return shop.keyVerification ? marketplacesOf(shop).filter(({ keys }) => keys) : [];
}

export function tracesFiles(shop: Settings): boolean {
  return marketplacesOf(shop).some(({ placeholders }) => placeholders);
}

export function eventsIn(shop: Settings): EventKind[] {
  const marketplaces = marketplacesOf(shop);
  return EVENT_KINDS.filter((kind) => marketplaces.some(({ events }) => kind in events));
}

export function usualRelease(shop: Settings): EventKind {
  return eventsIn(shop).find((kind) => RELEASE_EVENTS.includes(kind)) ?? "product.update";
}

/** False for a shop that lives in Slack alone, which has no members and no roles. */
export function hasDiscord(shop: Shop, config: Config): boolean {
  return shop.id !== HOME || !config.SLACK_BOT_TOKEN || Boolean(config.DISCORD_TOKEN);
}
