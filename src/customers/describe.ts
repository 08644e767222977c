import type { RichText } from "../chat/card.ts";
import { link, rich } from "../chat/text/rich.ts";
import { productOf, titleOf } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import { counts, type Holding, type Standing } from "./holdings.ts";

export const STANDING_WORDS: Record<Standing, string> = {
  owned: "owned",
  provisional: "on trust until PatchKit is back, for a day at most",
  refunded: "refunded or removed",
  revoked: "revoked by staff",
  invalid: "no longer valid",
  "someone-elses": "its buyer is another member",
};

export function sourceWords({ source, keyHint }: Holding): string {
  return { purchase: "bought on Polymart", key: `license key ${keyHint}`, grant: "granted by staff" }[source];
}

/** Staff's reasons are shown to staff only. */
export function describeHolding(shop: Shop, holding: Holding, reader: "buyer" | "staff"): RichText {
  const title = link(titleOf(shop, holding.product), productOf(shop, holding.product)?.url);
  const standing = holding.standing === "owned" ? "" : `, ${STANDING_WORDS[holding.standing]}`;
  const reason = reader === "staff" && holding.reason ? ` (${holding.reason})` : "";
  return rich`${counts(holding) ? "✅" : "❌"} **${title}**: ${sourceWords(holding)}${standing}${reason}`;
}
