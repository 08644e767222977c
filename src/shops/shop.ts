import type { Config } from "../config.ts";
import type { Settings } from "./settings.ts";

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
  const { secrets } = shop;
  return {
    ...shop,
    serverId: config.DISCORD_GUILD_ID ?? shop.serverId,
    publicChannelId: config.DISCORD_PUBLIC_CHANNEL_ID ?? shop.publicChannelId,
    staffChannelId: config.DISCORD_STAFF_CHANNEL_ID ?? shop.staffChannelId,
    slackChannelId: config.SLACK_CHANNEL_ID,
    secrets: {
      ...secrets,
      polymartApiKey: config.POLYMART_API_KEY ?? secrets.polymartApiKey,
      patchkitToken: config.PATCHKIT_WEBHOOK_TOKEN ?? secrets.patchkitToken,
      polymartWebhookSecrets: [...config.POLYMART_WEBHOOK_SECRETS, ...secrets.polymartWebhookSecrets],
      polymartPlaceholderSecrets: [...config.POLYMART_PLACEHOLDER_SECRETS, ...secrets.polymartPlaceholderSecrets],
    },
  };
}

/** Whether the environment fixes this setting for the shop, so that a stored value would have no effect. */
export function isPinned(shop: Shop, config: Config, variable: keyof Config): boolean {
  return shop.id === HOME && config[variable] !== undefined;
}
