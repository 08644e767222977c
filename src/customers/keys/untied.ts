import { marketplaceOf } from "../../marketplaces/index.ts";
import type { RichText } from "../../messages/card.ts";
import { count } from "../../messages/replies.ts";
import { joinInline, member, rich } from "../../messages/text/rich.ts";
import { withTwins } from "../../shops/joins.ts";
import type { Shop } from "../../shops/shop.ts";
import type { Ledger } from "../../storage/tables.ts";

// A key is untied while nothing says which account bought it. A refund names only the account, so it cannot end the key.

const HOLDERS_NAMED = 5;

/** What staff must know when a purchase of this product is refunded. Empty if every key is tied. */
export async function untiedKeysNote(db: Ledger, shop: Shop, product: string): Promise<RichText> {
  const barred = db
    .selectFrom("revocations")
    .select("subject")
    .where("shop_id", "=", shop.id)
    .where("product", "in", withTwins(shop, product));
  const untied = db
    .selectFrom("claims")
    .where((eb) => eb.and({ shop_id: shop.id, product, state: "valid" }))
    .where("account", "is", null)
    .where((eb) => eb(eb(eb.val("member:"), "||", eb.ref("member_id")), "not in", barred));
  const { total } = await untied.select((eb) => eb.fn.countAll<number>().as("total")).executeTakeFirstOrThrow();
  if (total === 0) return [];
  const newest = await untied.select("member_id").orderBy("claimed_at", "desc").limit(HOLDERS_NAMED).execute();
  const holders = joinInline([...new Set(newest.map((claim) => claim.member_id))].map((id) => member(id)));
  return rich`${count(total, "license key for this product is", "license keys for this product are")} not tied to a ${marketplaceOf(product).name} account, so this refund cannot end ${total === 1 ? "it" : "them"}. ${total > HOLDERS_NAMED ? "The newest were entered" : "Entered"} by ${holders}. If that is this buyer, use \`/customer revoke\`.`;
}
