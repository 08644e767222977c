import type { Selectable } from "kysely";
import type { LaneStep, LaneWork } from "../base/lanes.ts";
import type { Card } from "../messages/card.ts";
import type { SendOutcome } from "../messages/sender.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { findRows, updateRows } from "../storage/rows.ts";
import type { DeliveriesTable } from "../storage/tables.ts";
import { splitDestination, TERMINAL } from "./destination.ts";
import { settle } from "./settle.ts";

export type Delivery = Selectable<DeliveriesTable>;

interface Rendering {
  /** The announcement of a delivery's event. */
  compose(shop: Shop, delivery: Delivery): Promise<Card>;
  /** Puts in the names of the people that a card is about. */
  name(shop: Shop, card: Card): Promise<Card>;
  /** How many of a lane's next deliveries, from the first, wait for nothing more to say. */
  complete(shop: Shop, deliveries: Delivery[], startedAt: number): Promise<number>;
  print(cards: Card[]): void;
}

const LINES_PER_COMMIT = 250;
const PAUSED_SHOP_MS = 5000;
/** The lane is woken when a message is complete. This is for one that has waited too long. */
const INCOMPLETE_MS = 500;

/** One lane for each destination. Only the oldest waiting delivery is ever tried, which keeps the order. */
export function outboxWork(services: Services, { compose, name, complete, print }: Rendering): LaneWork {
  const { db, clock, shops } = services;

  const startedAt = clock();
  const tried = new Set<string>();
  // What was done but could not be recorded yet, as on a full disk. Only the recording is tried again.
  const shown = new Set<string>();
  const unrecorded = new Map<string, { ref: string; outcome: SendOutcome }>();

  async function cardOf(shop: Shop, delivery: Delivery): Promise<Card> {
    const own: Card | undefined = delivery.card ? JSON.parse(delivery.card) : undefined;
    if (own && delivery.event_id === null) return name(shop, own);
    const card = await compose(shop, delivery);
    return name(shop, { ...card, fields: [...(card.fields ?? []), ...(own?.fields ?? [])] });
  }

  async function printLines(shop: Shop, deliveries: Delivery[]): Promise<void> {
    const cards: Card[] = [];
    const taken: Delivery[] = [];
    const until = performance.now() + 100;
    for (const delivery of deliveries) {
      if (!shown.has(delivery.ref)) cards.push(await cardOf(shop, delivery));
      taken.push(delivery);
      if (performance.now() > until) break;
    }
    if (cards.length > 0) print(cards);
    for (const { ref } of taken) shown.add(ref);
    const sent = { state: "sent", attempts: 1, sent_at: clock(), card: null } as const;
    await updateRows(db, "deliveries", { id: taken.map(({ id }) => id) }, sent);
    for (const { ref } of taken) shown.delete(ref);
  }

  /** Comes before the post: after a crash, this is how the next attempt knows to look for the message first. */
  async function markUnconfirmed({ id }: Delivery): Promise<boolean> {
    return updateRows(
      db,
      "deliveries",
      { id, state: "pending", unconfirmed_since: null },
      { unconfirmed_since: clock() },
    );
  }

  /** Undefined if another process got to the delivery while this one was stalled. */
  async function attempt(shop: Shop, delivery: Delivery, held: () => boolean): Promise<SendOutcome | undefined> {
    const { platform, channelId } = splitDestination(delivery.destination);
    const chat = platform === "slack" ? services.slack : services.discord;
    if (!chat) return missingToken(platform === "slack" ? "SLACK_BOT_TOKEN" : "DISCORD_TOKEN");
    if (platform === "publish" && services.discord) {
      return services.discord.publisher.publish(channelId, delivery.message_id ?? "");
    }
    const card = await cardOf(shop, delivery);
    const unconfirmedSince = delivery.unconfirmed_since ?? undefined;
    if (unconfirmedSince === undefined && !(await markUnconfirmed(delivery))) return undefined;
    if (!held()) return undefined;
    const pingRoleId = delivery.ping_role_id ?? undefined;
    return chat.sender.send({
      channelId,
      serverId: shop.serverId,
      card,
      replaces: delivery.message_id ?? undefined,
      ref: delivery.ref,
      pingRoleId,
      unconfirmedSince,
    });
  }

  async function post(shop: Shop, delivery: Delivery, held: () => boolean): Promise<void> {
    const { destination, ref } = delivery;
    const earlier = unrecorded.get(destination);
    const outcome = earlier?.ref === ref ? earlier.outcome : await attempt(shop, delivery, held);
    if (!outcome) return;
    unrecorded.set(destination, { ref, outcome });
    await settle(services, shop, delivery, outcome);
    unrecorded.delete(destination);
    services.metrics.deliveries.inc({ platform: splitDestination(destination).platform, outcome: outcome.status });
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
    async step(destination, held): Promise<LaneStep> {
      const deliveries = await findRows(
        db,
        "deliveries",
        { state: "pending", destination },
        { orderBy: "id", limit: destination === TERMINAL ? LINES_PER_COMMIT : 1 },
      );
      const [first] = deliveries;
      if (!first) return "done";
      const shop = shops.get(first.shop_id);
      if (!shop) return PAUSED_SHOP_MS;
      // A restart is often the fix, so a wait from before it is cut short, once.
      const resuming = first.created_at < startedAt && !tried.has(destination);
      if (first.due_at > clock() && !resuming) return Math.min(first.due_at - clock(), 60_000);
      const ready = await complete(shop, deliveries, startedAt);
      if (ready === 0) return INCOMPLETE_MS;
      // Read again, since a card may have been completed after it was first read.
      const due = await findRows(
        db,
        "deliveries",
        { id: deliveries.slice(0, ready).map(({ id }) => id) },
        { orderBy: "id" },
      );
      if (due[0]?.ref !== first.ref) return "more";
      tried.add(destination);
      if (destination === TERMINAL) await printLines(shop, due);
      else await post(shop, due[0], held);
      return "more";
    },
  };
}

function missingToken(variable: string): SendOutcome {
  const problem = { code: "no-token", cause: `${variable} is not set.`, fix: `Set ${variable} and restart Shopbell.` };
  return { status: "retry", problem, maybePosted: false, needsStaff: true, afterMs: 60_000 };
}
