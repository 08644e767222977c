import { type Outcome, refused, refusedBy } from "../base/outcome.ts";
import type { ChannelView, Servers, ServerView } from "../messages/servers.ts";
import type { Shop } from "./shop.ts";

const NO_SERVER = refused("This shop has no Discord server yet. Invite the bot and run /setup start there.");
export const NO_DISCORD = refused(
  "That needs Discord, which this shop does not use. Everything else works without it. To add Discord, set DISCORD_TOKEN and restart Shopbell.",
);

export async function serverOf({ servers }: { servers?: Servers }, shop: Shop): Promise<Outcome<ServerView>> {
  if (!servers || !shop.serverId) return servers ? NO_SERVER : NO_DISCORD;
  const server = await servers.server(shop.serverId);
  if (server.status === "absent") return refused("The bot is not in this shop's Discord server. Invite it again.");
  return server.status === "ok" ? server : refusedBy(server.problem);
}

/** Every Discord channel that a shop names passes through here, which keeps it out of other servers. */
export async function usableChannel(
  { servers }: { servers?: Servers },
  shop: Shop,
  channelId: string,
): Promise<Outcome<ChannelView>> {
  if (!servers || !shop.serverId) return servers ? NO_SERVER : NO_DISCORD;
  const channel = await servers.channel(shop.serverId, channelId);
  if (channel.status === "trouble") return refusedBy(channel.problem);
  if (channel.status === "absent") {
    return refused(
      "That is not a channel in this shop's Discord server that the bot can see. Choose a text, announcement, thread or forum channel, and give the bot View Channel there.",
    );
  }
  if (channel.missing.length === 0) return channel;
  return refused(
    `The bot lacks ${channel.missing.join(", ")} in #${channel.name}. Allow it under Edit Channel → Permissions.`,
  );
}
