import { marketplacesWith, namesOf } from "../marketplaces/index.ts";
import type { Button, RichText } from "../messages/card.ts";
import { STEPS } from "../messages/replies.ts";
import { rich } from "../messages/text/rich.ts";
import { type Shop, sellsOn } from "../shops/shop.ts";
import { keySources } from "../shops/wording.ts";
import { checkableProducts } from "./keys/check.ts";

/** A way in which a buyer proves a purchase. */
export interface WayIn {
  button: Button;
  invitation: RichText;
  /** Follows "Please". */
  request: string;
}

/** Only those that would work in this shop, so that no buyer presses a button in vain. */
export function waysIn(shop: Shop): WayIn[] {
  const ways: WayIn[] = [];
  const linked = namesOf(marketplacesWith("accounts").filter((each) => sellsOn(shop, each)));
  if (linked)
    ways.push({
      button: { label: "Link account", step: STEPS.link },
      invitation: rich`**Bought on ${linked}?** Link your account once to get the roles for all your purchases.`,
      request: `link your ${linked} account`,
    });
  // Keys that need no secret can be checked as soon as a product is learned.
  const ready = keySources(shop).some((each) => sellsOn(shop, each) && !each.keys?.needsAppSecret);
  if (ready || (shop.keyVerification && checkableProducts(shop).length > 0))
    ways.push({
      button: { label: "Enter license key", step: STEPS.enterKey },
      invitation: rich`**Have a license key?** Press the button to enter it. Never post it in a channel.`,
      request: "enter your license key",
    });
  return ways;
}

export function buttonsOf(ways: WayIn[]): Button[] {
  return ways.map(({ button }, index) => (index === 0 ? { ...button, style: "primary" } : button));
}
