import { marketplaceOf } from "../marketplaces/index.ts";
import type { RichText } from "../messages/card.ts";
import { link, rich, time } from "../messages/text/rich.ts";
import { productOf, titleOf } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import { counts, type Holding } from "./holdings.ts";

export function standingWords({ standing, product }: Holding): string {
  return {
    owned: "owned",
    provisional: `accepted unchecked until ${marketplaceOf(product).name} is back, for a day at most`,
    refunded: marketplaceOf(product).accounts?.ended ?? "refunded or removed",
    revoked: "revoked by staff",
    invalid: "no longer valid",
    "someone-elses": "its buyer is another member",
    unlinked: "its account is no longer linked",
  }[standing];
}

export function heldLossWords({ heldLoss, product }: Holding): string | undefined {
  if (!heldLoss) return undefined;
  const what = {
    purchase: "lists this purchase",
    key: "accepts this key",
    link: "lists this Discord account as theirs",
  };
  return `${marketplaceOf(product).name} no longer ${what[heldLoss]}. The removal waits for staff.`;
}

export function sourceWords({ source, keyHint, product }: Holding): string {
  return {
    purchase: `bought on ${marketplaceOf(product).name}`,
    key: `license key ${keyHint}`,
    grant: "granted by staff",
  }[source];
}

/** Staff's reasons are shown to staff only. */
export function describeHolding(shop: Shop, holding: Holding, reader: "buyer" | "staff"): RichText {
  const title = link(titleOf(shop, holding.product), productOf(shop, holding.product)?.url);
  const standing = holding.standing === "owned" ? "" : `, ${standingWords(holding)}`;
  const until = counts(holding) && holding.until ? rich`, until ${time(holding.until)}` : "";
  const reason = reader === "staff" && holding.reason ? ` (${holding.reason})` : "";
  const held = heldLossWords(holding);
  const sign = held ? "⚠️" : counts(holding) ? "✅" : "❌";
  return rich`${sign} **${title}**: ${sourceWords(holding)}${standing}${until}${reason}${held && `. ${held}`}`;
}
