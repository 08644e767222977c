import { randomBytes } from "node:crypto";
import type { Logger } from "pino";
import type { Clock } from "../base/clock.ts";
import { DAY } from "../base/clock.ts";
import type { Config } from "../base/config.ts";
import { type Outcome, refused, refusedBy } from "../base/outcome.ts";
import type { Servers } from "../messages/servers.ts";
import { deleteRows, dropShopRows, insertNew, updateRows } from "../storage/rows.ts";
import type { Ledger } from "../storage/tables.ts";
import { HOME, type Shop } from "./shop.ts";
import type { Shops } from "./shops.ts";

type ServerNeeds = { shops: Shops; servers?: Servers; config: Config; clock: Clock; log: Logger };

/** How long a shop outlives the bot's removal from its server. */
export const GRACE_DAYS = 30;

/** Gives a server its shop: `home` for the application's owner while that has no server, otherwise a new one. */
export async function openShopFor(
  services: ServerNeeds,
  serverId: string,
  memberId: string,
): Promise<Outcome<{ shop: Shop }>> {
  const { shops, servers, config } = services;
  if (servers && !shops.entry(HOME)?.shop.serverId) {
    const application = await servers.application();
    if (application.status !== "ok") return refusedBy(application.problem);
    if (application.ownerIds.includes(memberId)) await settleHomeIn(services, serverId);
  }
  if (!shops.ofServer(serverId)) {
    const id = randomBytes(16).toString("hex");
    await shops.register(id, async (db) => {
      // DISCORD_GUILD_ID may have moved `home` away from the server that is stored for it.
      if (config.DISCORD_GUILD_ID) {
        await updateRows(db, "shops", { id: HOME, server_id: serverId }, { server_id: null });
      }
      await insertNew(db, "shops", { id, server_id: serverId });
    });
  }
  const entry = shops.ofServer(serverId);
  if (!entry) return refused("Somebody else is setting up this server right now. Run the command again.");
  return entry.damage ? refusedBy(entry.damage) : { status: "ok", shop: entry.shop };
}

/** If somebody else ran /setup there first, their shop gives way only while nothing has been saved in it. */
async function settleHomeIn({ shops }: ServerNeeds, serverId: string): Promise<void> {
  const earlier = shops.ofServer(serverId)?.shop.id;
  if (earlier && earlier !== HOME) {
    await shops.register(earlier, async (db, document) => {
      if ((await document.read()) === null) await dropShop(db, earlier);
    });
  }
  await shops.register(HOME, (db) =>
    db
      .updateTable("shops")
      .set({ server_id: serverId })
      .where("id", "=", HOME)
      .where("server_id", "is", null)
      .where((eb) => eb.not(eb.exists(eb.selectFrom("shops").select("id").where("server_id", "=", serverId))))
      .execute(),
  );
}

/** Gives `shop` the server of `blank`, which gives way. False if either has moved meanwhile. */
export async function reseatShop({ shops }: ServerNeeds, shop: Shop, blank: Shop): Promise<boolean> {
  const { serverId } = blank;
  if (!serverId || !shop.serverId) return false;
  let vacant = false;
  await shops.register(blank.id, async (db, document) => {
    vacant = await updateRows(db, "shops", { id: blank.id, server_id: serverId }, { server_id: null });
    if (!vacant || blank.id === HOME) return;
    await dropShop(db, blank.id);
    await document.remove();
  });
  const from = { id: shop.id, server_id: shop.serverId };
  if (vacant)
    await shops.register(shop.id, (db) => updateRows(db, "shops", from, { server_id: serverId, removed_at: null }));
  return shops.ofServer(serverId)?.shop.id === shop.id;
}

/** Starts or cancels the grace period of the server's shop. */
export async function notePresence({ shops, clock }: ServerNeeds, serverId: string, present: boolean): Promise<void> {
  const shop = shops.ofServer(serverId)?.shop;
  if (!shop || shop.id === HOME || present === (shop.removedAt === undefined)) return;
  const removedAt = present ? null : clock();
  await shops.register(shop.id, (db) => updateRows(db, "shops", { id: shop.id }, { removed_at: removedAt }));
}

export async function deleteAbandonedShops(services: ServerNeeds): Promise<void> {
  const { shops, servers, clock, log } = services;
  for (const { id, serverId, removedAt } of shops.all()) {
    if (id === HOME || !serverId || removedAt === undefined || clock() < removedAt + GRACE_DAYS * DAY) continue;
    // The bot may have been invited back while it was not running.
    if ((await servers?.server(serverId))?.status !== "absent") continue;
    await shops.register(id, async (db, document) => {
      await dropShop(db, id);
      await document.remove();
    });
    log.info(`Deleted the shop of server ${serverId}, which removed the bot over ${GRACE_DAYS} days ago.`);
  }
}

async function dropShop(db: Ledger, id: string): Promise<void> {
  await dropShopRows(db, id);
  await deleteRows(db, "shops", { id });
}
