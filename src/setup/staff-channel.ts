import { HOUR } from "../base/clock.ts";
import { COLORS } from "../messages/card.ts";
import type { Servers } from "../messages/servers.ts";
import { rich } from "../messages/text/rich.ts";
import { destinationOf } from "../outbox/destination.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { readState, writeState } from "../shops/state.ts";

/** Whether the shop has a staff channel that could be posted in when it was last looked at. */
export async function hasStaffChannel({ db }: Services, { id, staffChannelId }: Shop): Promise<boolean> {
  const seen = await readState(db, id, "staff-channel");
  return Boolean(staffChannelId) && !(seen?.channelId === staffChannelId && seen?.lost);
}

/** Warnings go to the staff channel, so its own loss is told to the server's owner, once. An outage concludes nothing. */
export async function checkStaffChannel(services: Services, shop: Shop): Promise<void> {
  const { servers, database, db, clock } = services;
  const { serverId, staffChannelId: channelId } = shop;
  if (!servers || !serverId || !channelId) return;
  const lease = await database.tryLease(`staff-channel:${shop.id}`);
  if (!lease) return;
  try {
    const channel = await servers.channel(serverId, channelId);
    if (channel.status === "trouble") return;
    const lost = channel.status === "absent" || channel.missing.length > 0;
    const before = await readState(db, shop.id, "staff-channel");
    const told =
      lost && ((before?.channelId === channelId && before.told) || (await tellOwner(services, servers, serverId)));
    await writeState(db, shop.id, "staff-channel", { channelId, lost, told, at: clock() });
  } finally {
    await lease.release();
  }
}

/** Looks every hour, and at once when a post there has failed. */
export async function watchStaffChannel(services: Services, shop: Shop): Promise<void> {
  if (!shop.staffChannelId) return;
  const { db, clock } = services;
  const seen = await readState(db, shop.id, "staff-channel");
  const failed = await readState(db, shop.id, `warned:${destinationOf("discord", shop.staffChannelId)}`);
  const urgent = seen?.lost ? !seen.told : failed !== undefined;
  if (!seen || urgent || clock() >= seen.at + HOUR) await checkStaffChannel(services, shop);
}

/** False if it is worth trying again. */
async function tellOwner({ log }: Services, servers: Servers, serverId: string): Promise<boolean> {
  const server = await servers.server(serverId);
  if (server.status !== "ok") return server.status === "absent";
  const sent = await servers.tell(server.ownerId, {
    title: "Shopbell has lost its staff channel",
    color: COLORS.warning,
    body: rich`In **${server.name}**, the staff channel is deleted, or the bot may no longer see it or post in it. Sales, refunds and warnings are not reaching your staff.\n**Fix:** Let the bot back in, or choose another with \`/setup channels\`. Then run \`/doctor\`, which has a button that sends the missed messages.`,
  });
  if (sent.status === "ok") return true;
  log.warn(`Server ${serverId} has lost its staff channel, and its owner could not be told. ${sent.problem.cause}`);
  return !sent.transient;
}
