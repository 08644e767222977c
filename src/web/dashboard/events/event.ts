import { BODY_DAYS, eventOf } from "../../../intake/history.ts";
import { shownPayload, withoutSecrets } from "../../../intake/shown-payload.ts";
import type { ShopEvent } from "../../../marketplaces/events.ts";
import { marketplaceOf } from "../../../marketplaces/index.ts";
import { deliveriesOf } from "../../../outbox/history.ts";
import { productOf } from "../../../shops/products.ts";
import { html } from "../html.ts";
import { backTo, empty, facts, heading, moment, panel } from "../parts.ts";
import { type Answer, readId, type Visit } from "../visit.ts";
import { DELIVERY_COLUMNS, deliveryCells, deliveryTable } from "./deliveries.ts";
import { kindLabel } from "./frame.ts";
import { buyersOf } from "./list.ts";

const NO_MESSAGES = `No channel was set up for it when it arrived, or its messages were posted over ${BODY_DAYS} days ago.`;
const NO_PAYLOAD = `Payloads are cleared after ${BODY_DAYS} days, and when their buyer has their data erased.`;

export async function showEvent(visit: Visit): Promise<Answer> {
  const { services, shop, params } = visit;
  const { db, config } = services;
  const id = readId(params.id);
  const row = id !== undefined && (await eventOf(db, shop.id, id));
  if (!row) return "missing";
  const event: ShopEvent | undefined = row.event ? JSON.parse(row.event) : undefined;
  const masked = (text?: string | null): string => withoutSecrets(text ?? "", shop, config);
  const rows = (await deliveriesOf(db, shop.id, [row.id])).map((delivery) => deliveryCells(visit, delivery, row.id));
  const summary = facts([
    ["Product", masked(productOf(shop, row.product ?? "")?.title ?? event?.product?.title ?? row.product)],
    ["Version", event && "version" in event && masked(event.version.label)],
    ["Buyer", (await buyersOf(visit, [row]))[0]],
    ["Sent as", html`<code>${event?.kind === "unknown" ? masked(event.name) : row.kind}</code>`],
    ["Happened", moment(row.occurred_at)],
    ["Arrived", moment(row.received_at)],
  ]);
  const payload = row.payload
    ? html`<pre class="payload" tabindex="0">${shownPayload(row.payload, shop, config)}</pre>`
    : empty("The payload is no longer kept", NO_PAYLOAD);
  const test = row.test === 1 ? " It is a test, so it went to staff only and changed nothing." : "";
  return {
    title: `${kindLabel(row)}, event ${row.id}`,
    section: "Events",
    body: [
      backTo(visit.to("/events"), "All events"),
      heading(kindLabel(row), `Event ${row.id}, from ${marketplaceOf(row.store).name}.${test}`),
      html`<section class="panel">${summary}</section>`,
      panel(
        "Messages",
        rows.length > 0 ? deliveryTable(DELIVERY_COLUMNS, rows) : empty("No messages", row.note ?? NO_MESSAGES),
      ),
      panel("Payload", payload, html`<span class="hint">Secrets are hidden</span>`),
    ],
  };
}
