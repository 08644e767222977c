import type { Outcome } from "../base/outcome.ts";
import { refused } from "../base/outcome.ts";
import type { Services } from "../services.ts";
import { usableChannel } from "../shops/channels.ts";
import type { Shop } from "../shops/shop.ts";
import { isPinned } from "../shops/shop.ts";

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
      return refused(
        `${variable} sets the ${kind} channel, so it cannot be changed here. Change or remove that setting, and restart Shopbell.`,
      );
    }
    const channel = await usableChannel(services, shop, channelId);
    if (channel.status === "refused") return channel;
    if (kind === "staff") staffIsOpen = channel.visibleToEveryone;
  }
  const staffChannelId = chosen.staff ?? shop.staffChannelId;
  if (staffChannelId && staffChannelId === (chosen.public ?? shop.publicChannelId)) {
    return refused("The staff channel names your buyers, so it cannot also be the public one. Choose two channels.");
  }
  if (chosen.public && chosen.public === shop.warningChannel?.channelId)
    return refused(
      "That channel gets the warnings, which can name your buyers. Choose another, or change /setup feed.",
    );
  await services.shops.edit(shop.id, (settings) => {
    if (chosen.public) Object.assign(settings, { publicChannelId: chosen.public, publicRouteOff: false });
    if (chosen.staff) settings.staffChannelId = chosen.staff;
  });
  return { status: "ok", staffIsOpen };
}
