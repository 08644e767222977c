import type { ChannelView, ServerView } from "../chat/servers.ts";
import { type Outcome, refused, refusedBy } from "../outcome.ts";
import type { Services } from "../services.ts";
import { isPinned, type Shop } from "./shop.ts";

const NO_SERVER = "This shop has no Discord server yet. Invite the bot and run /setup status there.";

export async function serverOf({ servers }: Services, shop: Shop): Promise<Outcome<ServerView>> {
  if (!servers || !shop.serverId) return refused(NO_SERVER);
  const server = await servers.server(shop.serverId);
  if (server.status === "absent") return refused("The bot is not in this shop's Discord server. Invite it again.");
  return server.status === "ok" ? server : refusedBy(server.problem);
}

/** Every Discord channel that a shop names passes through here, which keeps it out of other servers. */
export async function usableChannel(
  { servers }: Services,
  shop: Shop,
  channelId: string,
): Promise<Outcome<ChannelView>> {
  if (!servers || !shop.serverId) return refused(NO_SERVER);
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

export async function chooseChannels(
  services: Services,
  shop: Shop,
  chosen: { public?: string; staff?: string },
): Promise<Outcome<{ staffIsOpen: boolean }>> {
  let staffIsOpen = false;
  for (const [kind, variable] of [
    ["public", "DISCORD_PUBLIC_CHANNEL_ID"],
    ["staff", "DISCORD_STAFF_CHANNEL_ID"],
  ] as const) {
    const channelId = chosen[kind];
    if (!channelId) continue;
    if (isPinned(shop, services.config, variable) && services.config[variable] !== channelId) {
      return refused(`${variable} fixes the ${kind} channel. Change or remove it there, and restart Shopbell.`);
    }
    const channel = await usableChannel(services, shop, channelId);
    if (channel.status === "refused") return channel;
    if (kind === "staff") staffIsOpen = channel.visibleToEveryone;
  }
  const staffChannelId = chosen.staff ?? shop.staffChannelId;
  if (staffChannelId && staffChannelId === (chosen.public ?? shop.publicChannelId)) {
    return refused("The staff channel names your buyers, so it cannot also be the public one. Choose two channels.");
  }
  await services.shops.edit(shop.id, (settings) => {
    if (chosen.public) Object.assign(settings, { publicChannelId: chosen.public, publicRouteOff: false });
    if (chosen.staff) settings.staffChannelId = chosen.staff;
  });
  return { status: "ok", staffIsOpen };
}
