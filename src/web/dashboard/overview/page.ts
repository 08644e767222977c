import { releasesSince } from "../../../announcements/release-history.ts";
import { DAY } from "../../../base/clock.ts";
import { completeDirectory } from "../../../customers/directory/listing.ts";
import { daysOfHistory } from "../../../intake/sales.ts";
import { countUnsent } from "../../../outbox/history.ts";
import { checklistOf, stepsLeft } from "../../../setup/checklist.ts";
import { productOf } from "../../../shops/products.ts";
import { describeImport, importOf } from "../../../sync/poll/status.ts";
import { type Html, html } from "../html.ts";
import { heading } from "../parts.ts";
import type { Page, Visit } from "../visit.ts";
import { figuresOf, metricCards } from "./figures.ts";
import { attention, checklist } from "./health.ts";
import { ALL_TIME, filters, PERIODS, salesPanels } from "./sales.ts";

async function imports({ services, shop }: Visit): Promise<Html | false> {
  const lines: string[] = [];
  for (const { id, title } of shop.products) {
    const progress = await importOf(services.db, shop.id, id);
    if (progress) lines.push(`${title}: ${describeImport(progress)}.`);
  }
  return (
    lines.length > 0 && html`<p class="banner info">Shopbell is importing your earlier buyers. ${lines.join(" ")}</p>`
  );
}

export async function showOverview(visit: Visit): Promise<Page> {
  const { services, shop, query } = visit;
  const { db } = services;
  const now = services.clock();
  const allTime = query.days === ALL_TIME;
  const length = allTime
    ? await daysOfHistory(db, shop.id, now)
    : (PERIODS.find((days) => String(days) === query.days) ?? 30);
  const product = productOf(shop, query.product ?? "")?.id;
  const counted = await completeDirectory(services, shop, 1);
  // One after another: on PostgreSQL, each query beside another opens a connection, which costs more than the query.
  const figures = await figuresOf(visit, { now, length, product });
  const previous = allTime ? undefined : await figuresOf(visit, { now: now - length * DAY, length, product });
  const charted = product ? [product] : shop.products.map(({ id }) => id);
  const releases = await releasesSince(db, shop.id, charted, now - length * DAY);
  const importing = await imports(visit);
  const failed = (await countUnsent(db, shop.id, "failed", 1)) > 0;
  const steps = await checklistOf(services, shop);
  const health = await attention(visit);
  const unfinished = stepsLeft(steps).length > 0;
  const hasSold = figures.sales.products.length + (previous?.sales.products.length ?? 0) > 0;
  const settingUp = unfinished && !hasSold && !query.days;
  return {
    title: "Overview",
    section: "Overview",
    body: [
      heading(
        "Overview",
        settingUp ? "A few steps, and your shop is ready." : "How your shop is doing.",
        filters(visit, length, product),
      ),
      failed &&
        html`<p class="banner bad">Some messages could not be posted. <a href="${visit.to("/events/failed")}">See why, and replay</a></p>`,
      unfinished
        ? html`<div class="columns even">${settingUp ? [checklist(visit, steps), health] : [health, checklist(visit, steps)]}</div>`
        : health,
      importing,
      !counted &&
        html`<p class="banner info">Your buyers are being counted, so the share who linked may be wrong for a few minutes.</p>`,
      hasSold && metricCards(visit, figures, previous, product),
      salesPanels(visit, figures, releases, product),
      !unfinished && checklist(visit, steps),
    ],
  };
}
