import { type Outcome, refused } from "../base/outcome.ts";
import type { EventKind, KnownEvent } from "../marketplaces/events.ts";
import { EVENTS } from "../marketplaces/index.ts";
import { sampleEvent } from "../marketplaces/samples.ts";
import type { Card } from "../messages/card.ts";
import { allTargets, staffTargets } from "../outbox/destination.ts";
import { enqueue } from "../outbox/enqueue.ts";
import { clearWarnings } from "../outbox/warnings.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import { checkTemplate } from "./templates/check.ts";
import { type Rendered, renderAnnouncement, renderTemplate, type TemplateError } from "./templates/render.ts";

export function templateOf(shop: Shop, kind: EventKind): string {
  return shop.templates[kind] ?? EVENTS[kind].template;
}

/** Saves the template, or says why it is broken. An empty one goes back to the default. */
export async function saveTemplate(
  services: Services,
  shop: Shop,
  kind: EventKind,
  typed: string,
): Promise<TemplateError | undefined> {
  const source = typed.replace(/\r\n?/g, "\n").trimEnd();
  const isDefault = source === "" || source === EVENTS[kind].template.trimEnd();
  const error = isDefault ? undefined : checkTemplate(source, kind, services.clock());
  if (error) return error;
  await services.shops.edit(shop.id, ({ templates }) => {
    if (isDefault) delete templates[kind];
    else templates[kind] = source;
  });
  await inShop(services, shop, (tx) => clearWarnings(tx, `template:${kind}`));
  return undefined;
}

export function describeError({ line, message }: TemplateError): string {
  return line ? `Line ${line}: ${message}` : message;
}

export function sampleCard(kind: EventKind, source: string | undefined, staff: boolean, now: number): Card {
  return renderAnnouncement(sampleEvent(kind, now), { staff }, source).card;
}

/** Posts a sample, marked as a test and with no ping, along one route or else to staff. */
export function postTest(
  services: Services,
  shop: Shop,
  kind: EventKind,
  routeId?: string,
): Promise<Outcome<{ destinations: string[] }>> {
  return inShop(services, shop, async (tx) => {
    const staff = staffTargets(tx.shop, tx.config);
    const targets = routeId ? allTargets(tx.shop, tx.config).filter((target) => target.routeId === routeId) : staff;
    if (targets.length === 0) {
      return refused(
        routeId
          ? "There is no such route. /announce list shows them."
          : "Choose a staff channel with /setup channels first.",
      );
    }
    for (const target of targets) {
      const forStaff = staff.some(({ destination }) => destination === target.destination);
      const card = sampleCard(kind, tx.shop.templates[kind], forStaff, tx.now);
      await enqueue(tx, [{ ...target, pingRoleId: undefined }], { card });
    }
    return { status: "ok", destinations: targets.map((target) => target.destination) };
  });
}

const SAMPLE_BUYER = { buyerName: "SampleBuyer", buyerMemberId: "100000000000000000" };

/** What `event`, or else a sample, would look like with this text saved, or why it cannot be saved. */
export function previewTemplate(
  kind: EventKind,
  typed: string,
  staff: boolean,
  now: number,
  event?: KnownEvent,
): Rendered {
  const source = typed.replace(/\r\n?/g, "\n").trimEnd() || EVENTS[kind].template;
  const error = checkTemplate(source, kind, now);
  if (error) return { status: "broken", error };
  const shown = event ?? { ...sampleEvent(kind, now, { pictures: true }), test: false };
  return renderTemplate(source, shown, { staff, ...SAMPLE_BUYER });
}
