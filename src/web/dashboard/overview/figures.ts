import { type Linking, linkingOf } from "../../../customers/directory/browse.ts";
import { type Revenue, revenueOf, type Sales, salesOf } from "../../../intake/sales.ts";
import { count } from "../../../messages/replies.ts";
import { hasDiscord, keepsAccounts } from "../../../shops/wording.ts";
import { type Content, type Html, html } from "../html.ts";
import { badge, number } from "../parts.ts";
import type { Visit } from "../visit.ts";

export interface Figures {
  sales: Sales;
  revenues: Revenue[];
  linking: Linking;
}

/** Of the `length` days that end with the day of `now`. */
export async function figuresOf(
  { services: { db }, shop }: Visit,
  period: { now: number; length: number; product?: string },
): Promise<Figures> {
  return {
    sales: await salesOf(db, shop.id, period),
    revenues: await revenueOf(db, shop.id, period),
    linking: await linkingOf(db, shop.id, period),
  };
}

/** `cents` are hundredths of any currency. */
export function money(cents: number, currency: string): string {
  if (/^[A-Z]{3}$/.test(currency)) return (cents / 100).toLocaleString("en", { style: "currency", currency });
  return `${(cents / 100).toLocaleString("en", { minimumFractionDigits: 2 })} ${currency}`;
}

interface Metric {
  name: string;
  /** Undefined if there is nothing to take a share of. */
  of(figures: Figures): number | undefined;
  words(value: number): string;
  /** A share changes by points, and an amount by a part of itself. */
  share?: boolean;
  lessIsBetter?: boolean;
  note?: Content;
  days?: number[];
}

const percent = (share: number): string => share.toLocaleString("en", { style: "percent", maximumFractionDigits: 1 });
const shareOf = (part: number, whole: number): number | undefined => (whole > 0 ? part / whole : undefined);

function trend({ share, lessIsBetter }: Metric, now: number, before: number): Content {
  if (!share && before === 0) return undefined;
  const tenths = (part: number): number => Math.round(part * 1000);
  // Points are the difference of the shares as they are shown, so that a reader's own sum agrees.
  const change = (share ? tenths(now) - tenths(before) : tenths(now / before - 1)) / 10;
  if (change === 0) return badge("quiet", "No change");
  const size = `${number(Math.abs(change))}${share ? (Math.abs(change) === 1 ? " point" : " points") : "%"}`;
  return badge(change < 0 === Boolean(lessIsBetter) ? "good" : "bad", `${change > 0 ? "+" : "−"}${size}`);
}

const SPARK_POINTS = 30;

function sparkline(days: number[]): Content {
  const span = Math.ceil(days.length / SPARK_POINTS);
  // Counted back from today, so that a part of a span does not look like a slump.
  const sums = Array.from({ length: Math.floor(days.length / span) }, (_, back) =>
    days.slice(days.length - (back + 1) * span, days.length - back * span).reduce((sum, day) => sum + day, 0),
  ).reverse();
  const highest = Math.max(...sums);
  if (sums.length < 2 || highest === 0) return undefined;
  const points = sums.map((sum, index) => `${index},${(100 - (sum / highest) * 100).toFixed(1)}`).join(" ");
  return html`<svg class="spark" viewBox="0 0 ${sums.length - 1} 100" preserveAspectRatio="none" aria-hidden="true">
    <polygon points="0,100 ${points} ${sums.length - 1},100"/><polyline points="${points}"/></svg>`;
}

function card(metric: Metric, figures: Figures, previous?: Figures): Html {
  const [now, before] = [metric.of(figures), previous && metric.of(previous)];
  return html`<li><h2>${metric.name}</h2>
    <p class="value"><strong>${now === undefined ? "–" : metric.words(now)}</strong>
      ${now !== undefined && before !== undefined && trend(metric, now, before)}</p>
    ${previous && html`<p class="hint">Previous period: ${before === undefined ? "no sales" : metric.words(before)}</p>`}
    ${metric.note && html`<p class="hint note">${metric.note}</p>`} ${metric.days && sparkline(metric.days)}</li>`;
}

/** Currencies are never added up, so each has a card. */
export function metricCards(visit: Visit, figures: Figures, previous: Figures | undefined, product?: string): Html {
  const { sales, revenues, linking } = figures;
  const currencies = [...new Set([...revenues, ...(previous?.revenues ?? [])].map(({ currency }) => currency))];
  const revenueIn = ({ revenues }: Figures, currency: string) => revenues.find((each) => each.currency === currency);
  const unlinked = visit.to("/customers", { product, state: "unlinked" });
  const metrics: (Metric | false)[] = [
    ...currencies.map(
      (currency): Metric => ({
        name: currencies.length > 1 ? `Revenue in ${currency}` : "Revenue",
        of: (each) => revenueIn(each, currency)?.total ?? 0,
        words: (cents) => money(cents, currency),
        days: revenueIn(figures, currency)?.days,
      }),
    ),
    {
      name: "Sales",
      of: (each) => each.sales.total.purchases,
      words: number,
      days: sales.days.map((day) => day.purchases),
    },
    {
      name: "Refund rate",
      of: ({ sales: { total } }) => shareOf(total.refunds, total.purchases),
      words: percent,
      share: true,
      lessIsBetter: true,
      note: html`${count(sales.total.refunds, "refund")}. <a href="${visit.to("/customers", { product, state: "refunded" })}">See who</a>`,
    },
    keepsAccounts(visit.shop) &&
      hasDiscord(visit.shop, visit.services.config) && {
        name: "Buyers who linked",
        of: (each) => shareOf(each.linking.linked, each.linking.buyers),
        words: percent,
        share: true,
        note: html`${number(linking.linked)} of ${number(linking.buyers)} new buyers. <a href="${unlinked}">See the rest</a>`,
      },
  ];
  return html`<ul class="metrics">${metrics.map((metric) => metric && card(metric, figures, previous))}</ul>`;
}
