import { type Card, COLORS } from "../chat/card.ts";
import { codeBlock, rich } from "../chat/text/rich.ts";
import { PATCHKIT_PAYLOAD, patchkitHeaders } from "../marketplaces/patchkit/payload.ts";
import type { Services } from "../services.ts";
import { webhookUrl } from "../shops/addresses.ts";
import { newPatchKitToken } from "../shops/secrets.ts";
import { isPinned, type Shop } from "../shops/shop.ts";
import { addressCaveat } from "./address-caveat.ts";

/** A token is shown once, when it is made. */
export async function patchKitGuide(services: Services, shop: Shop, { renew }: { renew: boolean }): Promise<Card> {
  const pinned = isPinned(shop, services.config, "PATCHKIT_WEBHOOK_TOKEN");
  const token = !pinned && (renew || !shop.secrets.patchkitToken) ? await newPatchKitToken(services, shop) : undefined;
  let note = "Copy them now: the token is not shown again.";
  if (!token)
    note = "Copy the token from one of your existing webhooks. A new token stops all of those until you update them.";
  if (pinned) note = "Fill in the value of PATCHKIT_WEBHOOK_TOKEN.";
  return {
    title: "Connect PatchKit",
    color: COLORS.info,
    body: [
      ...rich`In your app's **Webhooks** tab, create one webhook for each of Version Published, Version Processed and Version Process Failed. Choose the method **POST** and the format **json**, paste these, and press **Test**.\n\n**URL**`,
      ...codeBlock(webhookUrl(services, "patchkit", shop.id)),
      ...rich`**Headers.** ${note}`,
      ...codeBlock(patchkitHeaders(token ?? "YOUR_TOKEN")),
      ...rich`**Payload**`,
      ...codeBlock(PATCHKIT_PAYLOAD),
      ...addressCaveat(services),
    ],
    buttons: pinned || token ? [] : [{ label: "Make a new token", step: "setup:token", style: "danger" }],
  };
}
