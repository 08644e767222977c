import { DAY } from "../base/clock.ts";
import type { Problem } from "../base/problem.ts";
import type { Button } from "../messages/card.ts";
import { count, STEPS } from "../messages/replies.ts";
import { rich } from "../messages/text/rich.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { mentionOf } from "./destination.ts";
import { warnOnce } from "./warnings.ts";

/** A message that still cannot be sent after this long is set aside, so that its channel is not blocked for ever. */
const GIVE_UP_AFTER = 3 * DAY;
/** Age alone proves nothing, since the bot may have been off. */
const LEAST_ATTEMPTS = 20;

export const REPLAY: Button = { label: "Replay failed messages", step: STEPS.replay };
export const DISCARD: Button = { label: "Discard failed messages", step: STEPS.discard };

export const isExhausted = (attempts: number, age: number): boolean =>
  attempts >= LEAST_ATTEMPTS && age > GIVE_UP_AFTER;

/** Those behind the first were never tried, but have waited as long for the same reason. */
export async function giveUpOverdue(tx: ShopTransaction, destination: string, problem: Problem): Promise<void> {
  const { numUpdatedRows } = await tx.db
    .updateTable("deliveries")
    .set({ state: "failed", problem: JSON.stringify(problem) })
    .where((eb) => eb.and({ shop_id: tx.shop.id, state: "pending", destination }))
    .where("created_at", "<", tx.now - GIVE_UP_AFTER)
    .executeTakeFirst();
  await warnOnce(tx, {
    subject: destination,
    stage: "given-up",
    title: "Messages were given up after three days",
    intro: rich`${count(Number(numUpdatedRows), "message")} for ${mentionOf(destination)} could not be posted. Failed messages are kept until you replay or discard them, and newer ones join them when they are three days old.`,
    problem,
    buttons: [REPLAY, DISCARD],
  });
}
