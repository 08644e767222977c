import type { Updateable } from "kysely";
import { backoff } from "../base/wait.ts";
import type { SendOutcome } from "../messages/sender.ts";
import { rich } from "../messages/text/rich.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import { updateRows } from "../storage/rows.ts";
import type { DeliveriesTable } from "../storage/tables.ts";
import type { Delivery } from "./deliver.ts";
import { destinationOf, mentionOf, splitDestination, staffTargetBeside, WARNING_ROUTE } from "./destination.ts";
import { enqueue } from "./enqueue.ts";
import { DISCARD, giveUpOverdue, isExhausted, REPLAY } from "./give-up.ts";
import { clearWarnings, warnOnce } from "./warnings.ts";

/** Records what came of one attempt. */
export function settle(services: Services, shop: Shop, delivery: Delivery, outcome: SendOutcome): Promise<void> {
  const { destination } = delivery;
  const { platform, channelId } = splitDestination(destination);
  const attempts = delivery.attempts + 1;

  return inShop(services, shop, async (tx) => {
    // With the `ref`, since it may have been discarded meanwhile, and its ID given to another.
    const update = (change: Updateable<DeliveriesTable>): Promise<boolean> =>
      updateRows(
        tx.db,
        "deliveries",
        { id: delivery.id, ref: delivery.ref, state: "pending" },
        { attempts, ...change },
      );

    if (outcome.status === "sent") {
      const { messageId } = outcome;
      await update({ state: "sent", sent_at: tx.now, message_id: messageId, problem: null, card: null });
      await clearWarnings(tx, destination);
      // Publishing reaches other servers, so it is never done for staff, tests or the bot's own messages.
      if (outcome.publish && delivery.event_id !== null && channelId !== shop.staffChannelId) {
        const target = { destination: destinationOf("publish", channelId), routeId: "publish" };
        await enqueue(tx, [target], { eventId: delivery.event_id, messageId });
      }
      return;
    }

    const problem = JSON.stringify(outcome.problem);
    const maybePosted = outcome.status === "retry" && outcome.maybePosted;
    const doubt = maybePosted ? {} : { unconfirmed_since: delivery.unconfirmed_since };
    const warning = { subject: destination, problem: outcome.problem };
    if (outcome.status === "retry") {
      const due_at = tx.now + Math.ceil(outcome.afterMs ?? backoff(attempts));
      if (!(await update({ ...doubt, problem, due_at }))) return;
      if (isExhausted(attempts, tx.now - delivery.created_at)) return giveUpOverdue(tx, destination, outcome.problem);
      if (!outcome.needsStaff) return;
      const intro = rich`Messages for ${mentionOf(destination)} are waiting, and will be posted when you fix this.`;
      return warnOnce(tx, { ...warning, title: "Messages are held up", intro });
    }
    // A warning must reach staff, also when the channel chosen for warnings is gone.
    const fallback = delivery.route_id === WARNING_ROUTE && staffTargetBeside(tx.shop, tx.config, destination);
    if (fallback) {
      await update({
        destination: fallback.destination,
        route_id: fallback.routeId,
        unconfirmed_since: null,
        due_at: 0,
      });
      tx.wake("outbox", fallback.destination);
      return warnOnce(tx, {
        subject: destination,
        title: "The channel for warnings does not work",
        intro: rich`Warnings come here until ${mentionOf(destination)} works again.`,
        problem: { ...outcome.problem, fix: "Let the bot post there, or choose another channel with /setup feed." },
      });
    }
    if (!(await update({ ...doubt, problem, state: "failed" }))) return;
    await warnOnce(tx, {
      ...warning,
      stage: "failed",
      title: platform === "publish" ? "A message could not be published" : "A message could not be posted",
      intro: rich`It was meant for ${mentionOf(destination)}, and is kept until you replay or discard it.`,
      buttons: [REPLAY, DISCARD],
    });
  });
}
