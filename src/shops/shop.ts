import type { Config } from "../base/config.ts";
import { variableOf } from "../base/config.ts";
import { MARKETPLACES, RELEASE_EVENTS } from "../marketplaces/index.ts";
import type { Credential, Marketplace } from "../marketplaces/marketplace.ts";
import { valuesOf } from "../marketplaces/marketplace.ts";
import { productsIn } from "./products.ts";
import type { Route, Settings } from "./settings.ts";

export const HOME = "home";

/** One seller. A snapshot: an edit yields a new one. */
export interface Shop extends Settings {
  id: string;
  serverId?: string;
  /** When the bot was removed from the server. */
  removedAt?: number;
  /** Only `home` owns the Slack workspace. */
  slackChannelId?: string;
}

/** The environment wins over what `home` has stored. Its lists of secrets are accepted beside the stored ones. */
export function withEnvironment(shop: Shop, config: Config): Shop {
  if (shop.id !== HOME) return shop.serverId === config.DISCORD_GUILD_ID ? { ...shop, serverId: undefined } : shop;
  const secrets = { ...shop.secrets };
  for (const credential of MARKETPLACES.flatMap(({ credentials }) => credentials)) {
    const given = variableOf(config, credential.variable);
    if (!given) continue;
    secrets[credential.name] = credential.most ? [...new Set([...given, ...valuesOf(secrets, credential)])] : given;
  }
  return {
    ...shop,
    serverId: config.DISCORD_GUILD_ID ?? shop.serverId,
    publicChannelId: config.DISCORD_PUBLIC_CHANNEL_ID ?? shop.publicChannelId,
    staffChannelId: config.DISCORD_STAFF_CHANNEL_ID ?? shop.staffChannelId,
    slackChannelId: config.SLACK_CHANNEL_ID,
    secrets,
  };
}

/** Whether the environment fixes this setting for the shop, so that a stored value would have no effect. */
export function isPinned(shop: Shop, config: Config, variable: string | undefined): boolean {
  return shop.id === HOME && variableOf(config, variable) !== undefined;
}

export const PUBLIC_ROUTE = "public";

/** The seller's routes, then the built-in one that takes releases to the public channel. */
export function routesOf(shop: Shop): Route[] {
  if (!shop.publicChannelId || shop.publicRouteOff) return shop.routes;
  return [
    ...shop.routes,
    { id: PUBLIC_ROUTE, platform: "discord", channelId: shop.publicChannelId, events: RELEASE_EVENTS },
  ];
}

export function hasCredential({ secrets }: Settings, credential: Credential | undefined): boolean {
  return valuesOf(secrets, credential).length > 0;
}

export function sellsOn(shop: Settings, { id, apiKey, webhook }: Marketplace): boolean {
  return hasCredential(shop, apiKey) || hasCredential(shop, webhook?.secret) || productsIn(shop, id).length > 0;
}

/** The shop as it asks a marketplace when nobody is waiting for the answer. */
export function inBackground(shop: Shop): Shop & { background: true } {
  return { ...shop, background: true };
}
