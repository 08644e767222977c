import { DAY } from "../../../base/clock.ts";
import { pause } from "../../../base/wait.ts";
import { rememberNames } from "../../../customers/directory/names.ts";
import { wasErased } from "../../../intake/known-sales.ts";
import { marketplaceOf } from "../../../marketplaces/index.ts";
import type { Services } from "../../../services.ts";
import { hasCredential, inBackground, type Shop } from "../../../shops/shop.ts";
import { readState, writeState } from "../../../shops/state.ts";
import { inShop } from "../../../shops/transaction.ts";

/** In one run of the chore, which is every minute. */
export const NAMES_AT_ONCE = 30;
const MOST_SILENCES = 3;

/** Lists give no names, so they are looked up a few at a time. Whoever was missed is tried again a day after the last. */
export async function fillInNames(services: Services, shop: Shop): Promise<void> {
  const { db, clock, vault, stopping } = services;
  const { after = "", restsUntil = 0 } = (await readState(db, shop.id, "buyer-names")) ?? {};
  if (clock() < restsUntil && restsUntil <= clock() + DAY) return;
  const accounts = await nameless(services, shop, after);
  let [reached, silences] = [after, 0];
  for (const account of accounts) {
    if (silences >= MOST_SILENCES || stopping.aborted) break;
    const erased = (ledger = db): Promise<boolean> => wasErased(ledger, vault, shop.id, account);
    if (hasCredential(shop, marketplaceOf(account).apiKey) && !(await erased())) {
      const answer = await services.ask(inBackground(shop), account).nameOf?.(account);
      if (answer?.status === "unclear" && answer.afterMs !== undefined) break;
      silences = answer?.status === "unclear" ? silences + 1 : 0;
      if (answer?.status === "yes")
        await inShop(services, shop, async (tx) => {
          if (!(await erased(tx.db))) await rememberNames(tx, "user", [{ id: account, name: answer.name }]);
        });
      // Leaves most turns in the queue to lists and re-checks.
      await pause(2 * services.paceMs, stopping);
    }
    reached = account;
  }
  await writeState(
    db,
    shop.id,
    "buyer-names",
    accounts.length > 0 ? { after: reached } : { restsUntil: clock() + DAY },
  );
}

async function nameless({ db }: Services, shop: Shop, after: string): Promise<string[]> {
  const rows = await db
    .selectFrom("purchases as p")
    .leftJoin("names as n", (join) =>
      join.onRef("n.shop_id", "=", "p.shop_id").on("n.kind", "=", "user").onRef("n.id", "=", "p.account"),
    )
    .select("p.account")
    .distinct()
    .where("p.shop_id", "=", shop.id)
    .where("p.account", ">", after)
    .where("n.id", "is", null)
    .orderBy("p.account")
    .limit(NAMES_AT_ONCE)
    .execute();
  return rows.map(({ account }) => account);
}
