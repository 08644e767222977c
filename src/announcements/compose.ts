import { untiedKeysNote } from "../customers/keys/untied.ts";
import { linkOfAccount } from "../customers/records.ts";
import type { KnownEvent } from "../marketplaces/events.ts";
import { accountOf } from "../marketplaces/events.ts";
import { EVENTS } from "../marketplaces/index.ts";
import { type Card, COLORS } from "../messages/card.ts";
import { rich } from "../messages/text/rich.ts";
import type { Delivery } from "../outbox/deliver.ts";
import { staffTargets } from "../outbox/destination.ts";
import { warnOnce } from "../outbox/warnings.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import { findRow } from "../storage/rows.ts";
import { createBuyerNames } from "./buyer-names.ts";
import { describeError } from "./edit-templates.ts";
import { createPictures } from "./product-picture.ts";
import { renderAnnouncement } from "./templates/render.ts";
import type { Audience } from "./templates/variables.ts";

/** Renders an event's announcement at the moment of sending, so that a slow look-up delays only that channel. */
export function createComposer(services: Services): (shop: Shop, delivery: Delivery) => Promise<Card> {
  const { db, config } = services;
  const withPicture = createPictures(services);
  const buyerName = createBuyerNames(services);

  async function audienceOf(shop: Shop, destination: string, event: KnownEvent): Promise<Audience> {
    const staff = staffTargets(shop, config).some((target) => target.destination === destination);
    const mayName = staff || shop.templates[event.kind] !== undefined;
    if (!("userId" in event) || event.test || !mayName) return { staff };
    const link = await linkOfAccount(db, shop.id, accountOf(event));
    const name = await buyerName(shop, accountOf(event));
    return { staff, buyerName: name, buyerMemberId: link?.member_id };
  }

  /** Added outside the template, so that no template can leave it out. */
  async function withUntiedKeys(shop: Shop, event: KnownEvent, card: Card): Promise<Card> {
    if (EVENTS[event.kind].means !== "refund" || event.test || !event.product) return card;
    const value = await untiedKeysNote(db, shop, event.product.id);
    return value.length > 0 ? { ...card, fields: [...(card.fields ?? []), { name: "Check by hand", value }] } : card;
  }

  return async (shop, delivery) => {
    const row = await findRow(db, "events", { id: delivery.event_id ?? [] });
    if (!row?.event)
      return { color: COLORS.quiet, body: rich`The details of event ${delivery.event_id ?? ""} were erased.` };
    const event = await withPicture(shop, JSON.parse(row.event));
    const audience = await audienceOf(shop, delivery.destination, event);
    const { card, fallback } = renderAnnouncement(event, audience, shop.templates[event.kind]);
    if (fallback) {
      await inShop(services, shop, (tx) =>
        warnOnce(tx, {
          subject: `template:${event.kind}`,
          title: "A template failed",
          intro: rich`Your **${EVENTS[event.kind].label}** template failed, so the default one was used.`,
          problem: {
            code: "template-failed",
            cause: describeError(fallback),
            fix: "Edit it with /announce template, or on the dashboard.",
          },
        }),
      );
    }
    return audience.staff ? withUntiedKeys(shop, event, card) : card;
  };
}
