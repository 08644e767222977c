import type { Outcome } from "../base/outcome.ts";
import { ACCOUNT_NAMES } from "../marketplaces/accounts.ts";
import { type Button, COLORS } from "../messages/card.ts";
import { STEPS } from "../messages/replies.ts";
import { rich } from "../messages/text/rich.ts";
import { destinationOf } from "../outbox/destination.ts";
import { enqueue } from "../outbox/enqueue.ts";
import type { Services } from "../services.ts";
import { usableChannel } from "../shops/channels.ts";
import type { Shop } from "../shops/shop.ts";
import { writeState } from "../shops/state.ts";
import { inShop } from "../shops/transaction.ts";

/** The buttons carry no state, so the message works for as long as it stands. */
export async function postPanel(services: Services, shop: Shop, channelId: string): Promise<Outcome> {
  const channel = await usableChannel(services, shop, channelId);
  if (channel.status === "refused") return channel;
  const body = rich`**Bought on ${ACCOUNT_NAMES}?** Link your account, and every purchase counts, now and later.`;
  const buttons: Button[] = [{ label: "Link account", step: STEPS.link, style: "primary" }];
  if (shop.keyVerification) {
    body.push(...rich`**Have a license key?** Enter it here, and never post it in a channel.`);
    buttons.push({ label: "Enter license key", step: STEPS.enterKey });
  }
  const card = {
    title: "Get your customer roles",
    color: COLORS.info,
    body,
    footer: "Only you see the replies",
    buttons,
  };
  await inShop(services, shop, async (tx) => {
    await enqueue(tx, [{ destination: destinationOf("discord", channelId), routeId: "panel" }], { card });
    await writeState(tx.db, shop.id, "panel-channel", channelId);
  });
  return { status: "ok" };
}
