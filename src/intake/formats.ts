import { HOUR } from "../base/clock.ts";
import { messageOf, type Problem } from "../base/problem.ts";
import { warnOnce } from "../outbox/warnings.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { writeState } from "../shops/state.ts";
import { inShop } from "../shops/transaction.ts";

/** Tells staff once, and keeps the doctor's note fresh, at the cost of one write an hour. Never rejects. */
export function unknownFormatNoter(
  services: Services,
  marketplaceId: string,
): (shop: Shop, problem: Problem) => Promise<void> {
  const notedAt = new Map<string, number>();
  const subject = `unknown-format:${marketplaceId}` as const;
  return async (shop, problem) => {
    const at = services.clock();
    if (at < (notedAt.get(shop.id) ?? 0) + HOUR) return;
    notedAt.set(shop.id, at);
    await inShop(services, shop, async (tx) => {
      await writeState(tx.db, shop.id, subject, { at, problem });
      await warnOnce(tx, { subject, title: "Webhooks come in a new format", intro: [], problem });
    }).catch((error) => services.log.warn(`${problem.cause} Staff could not be told: ${messageOf(error)}`));
  };
}
