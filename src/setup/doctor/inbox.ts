import { MINUTE } from "../../base/clock.ts";
import { PARKED } from "../../intake/failures.ts";
import { count } from "../../messages/replies.ts";
import type { Services } from "../../services.ts";
import type { Shop } from "../../shops/shop.ts";
import { ago, type Finding, fault, fine, warning } from "./finding.ts";

const LATE_AFTER = MINUTE;

/** Events that were received and not yet acted on. A refund among them has taken no role. */
export async function examineInbox({ db, clock }: Services, shop: Shop): Promise<Finding[]> {
  const groups = await db
    .selectFrom("inbox")
    .select(({ fn }) => ["attempts", fn.countAll<number>().as("total"), fn.min("received_at").as("oldest")])
    .where("shop_id", "=", shop.id)
    .groupBy("attempts")
    .execute();
  if (groups.length === 0) return [fine("Every event that arrived has been acted on.")];

  const total = groups.reduce((sum, group) => sum + group.total, 0);
  const oldest = Math.min(...groups.map((group) => group.oldest));
  const cause = `${count(total, "event is", "events are")} waiting in the inbox, and the oldest arrived ${ago(oldest, clock())}.`;
  if (groups.some(({ attempts }) => attempts === PARKED))
    return [fault({ cause, fix: "The bot's log says what failed. Restart the bot to try again, and run /role sync." })];
  if (clock() - oldest >= LATE_AFTER)
    return [fault({ cause, fix: "Check that the bot is running and has disk space. Its log says what fails." })];
  if (groups.some(({ attempts }) => attempts > 0))
    return [warning(cause, "One failed and is being tried again. Run /doctor again in a minute.")];
  return [fine(cause)];
}
