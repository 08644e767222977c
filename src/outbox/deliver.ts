import type { Selectable } from "kysely";
import { createComposer } from "../announcements/compose.ts";
import type { Card } from "../chat/card.ts";
import type { SendOutcome } from "../chat/sender.ts";
import { renderTerminal } from "../chat/terminal/render.ts";
import type { LaneStep, LaneWork } from "../lanes.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import type { DeliveriesTable } from "../storage/tables.ts";
import { splitDestination, TERMINAL } from "./destination.ts";
import { settle } from "./settle.ts";

export type Delivery = Selectable<DeliveriesTable>;

const LINES_PER_COMMIT = 50;
const PAUSED_SHOP_MS = 5000;

/** One lane for each destination. Only the oldest waiting delivery is ever tried, which keeps the order. */
export function outboxWork(services: Services, print: (line: string) => void): LaneWork {
  const { db, clock, shops } = services;
  const compose = createComposer(services);
  const startedAt = clock();
  const tried = new Set<string>();

  async function cardOf(shop: Shop, delivery: Delivery): Promise<Card> {
    return delivery.card ? JSON.parse(delivery.card) : compose(shop, delivery);
  }

  async function printLines(shop: Shop, deliveries: Delivery[]): Promise<void> {
    const printed: number[] = [];
    const until = performance.now() + 100;
    for (const delivery of deliveries) {
      print(renderTerminal(await cardOf(shop, delivery)));
      printed.push(delivery.id);
      if (performance.now() > until) break;
    }
    await db
      .updateTable("deliveries")
      .set({ state: "sent", attempts: 1, sent_at: clock(), card: null })
      .where("id", "in", printed)
      .execute();
  }

  async function attempt(shop: Shop, delivery: Delivery): Promise<SendOutcome> {
    const { platform, channelId } = splitDestination(delivery.destination);
    const chat = platform === "slack" ? services.slack : services.discord;
    if (!chat) return missingToken(platform === "slack" ? "SLACK_BOT_TOKEN" : "DISCORD_TOKEN");
    if (platform === "publish" && services.discord) {
      return services.discord.publisher.publish(channelId, delivery.message_id ?? "");
    }
    const card = await cardOf(shop, delivery);
    const unconfirmedSince = delivery.unconfirmed_since ?? undefined;
    // Recorded first: after a crash, this is how the next attempt knows to look for the message before posting.
    if (unconfirmedSince === undefined) {
      await db.updateTable("deliveries").set({ unconfirmed_since: clock() }).where("id", "=", delivery.id).execute();
    }
    const pingRoleId = delivery.ping_role_id ?? undefined;
    return chat.sender.send({ channelId, card, ref: delivery.ref, pingRoleId, unconfirmedSince });
  }

  return {
    name: "outbox",
    async waiting() {
      const rows = await db
        .selectFrom("deliveries")
        .select("destination")
        .distinct()
        .where("state", "=", "pending")
        .execute();
      return rows.map((row) => row.destination);
    },
    async step(destination): Promise<LaneStep> {
      const deliveries = await db
        .selectFrom("deliveries")
        .selectAll()
        .where("state", "=", "pending")
        .where("destination", "=", destination)
        .orderBy("id")
        .limit(destination === TERMINAL ? LINES_PER_COMMIT : 1)
        .execute();
      const [first] = deliveries;
      if (!first) return "done";
      const shop = shops.get(first.shop_id);
      if (!shop) return PAUSED_SHOP_MS;
      // A restart is often the fix, so a wait from before it is cut short, once.
      const resuming = first.created_at < startedAt && !tried.has(destination);
      if (first.due_at > clock() && !resuming) return Math.min(first.due_at - clock(), 60_000);
      tried.add(destination);
      if (destination === TERMINAL) await printLines(shop, deliveries);
      else await settle(services, shop, first, await attempt(shop, first));
      return "more";
    },
  };
}

function missingToken(variable: string): SendOutcome {
  const problem = { code: "no-token", cause: `${variable} is not set.`, fix: `Set ${variable} and restart Shopbell.` };
  return { status: "retry", problem, maybePosted: false, needsStaff: true, afterMs: 60_000 };
}
