import type { Sales, Tally } from "../../../intake/sales.ts";
import { count } from "../../../messages/replies.ts";
import { type Html, html } from "../html.ts";
import { number } from "../parts.ts";

/** One bar: a day, or in a long period the `span` days that begin with it. */
type Day = Sales["days"][number] & { span?: number };

const TOP = 10;
const PLOT = 190;
const HEIGHT = TOP + PLOT + 28;
const DATES = new Intl.DateTimeFormat("en", { month: "short", day: "numeric", timeZone: "UTC" });

const YEARS = new Intl.DateTimeFormat("en", { dateStyle: "medium", timeZone: "UTC" });
const MOST_BARS = 120;

export const dayName = ({ startsAt, span }: Day): string => (span ? YEARS : DATES).format(startsAt);

/** Years of days would not fit, so they are added up by whole weeks. */
export function barsOf({ days }: Sales): Day[] {
  if (days.length <= MOST_BARS) return days;
  const span = 7 * Math.ceil(days.length / MOST_BARS / 7);
  return Array.from({ length: Math.ceil(days.length / span) }, (_, index) => {
    const part = days.slice(index * span, (index + 1) * span);
    const sum = (series: keyof Tally): number => part.reduce((all, day) => all + day[series], 0);
    const startsAt = part[0]?.startsAt ?? 0;
    return { startsAt, span, purchases: sum("purchases"), refunds: sum("refunds"), downloads: sum("downloads") };
  });
}

function tallyWords({ purchases, refunds, downloads }: Tally): string {
  return `${count(purchases, "purchase")}, ${count(refunds, "refund")}, ${count(downloads, "first download")}`;
}

/** The round step that reaches `highest` in four or fewer. */
function stepFor(highest: number): number {
  const unit = 10 ** Math.max(0, Math.floor(Math.log10(highest / 4)));
  return unit * ([1, 2, 5].find((factor) => unit * factor * 4 >= highest) ?? 10);
}

/**
 * Purchases rise from the line, refunds hang below it, and downloads are a line of their own, so none needs its colour.
 * Widths are percentages, so that the chart fills any screen without scaling its text.
 */
export function chart(sales: Sales): Html {
  const [days, total] = [barsOf(sales), sales.total];
  const highest = Math.max(1, ...days.flatMap((day) => [day.purchases, day.downloads]));
  const below = Math.max(...days.map((day) => day.refunds));
  const step = stepFor(Math.max(highest, below));
  const above = Math.ceil(highest / step) * step;
  const size = (amount: number): number => Math.round((amount / (above + below)) * PLOT * 10) / 10;
  const y = (amount: number): number => TOP + size(above - amount);
  const x = (place: number): string => `${((place / days.length) * 100).toFixed(2)}%`;

  const grid: Html[] = [];
  for (let level = above; level >= -below; level -= step) {
    grid.push(html`<line class="${level === 0 ? "zero" : "rule"}" x2="100%" y1="${y(level)}" y2="${y(level)}"/>
      <text x="-8" y="${y(level) + 4}" text-anchor="end">${number(Math.abs(level))}</text>`);
  }
  const bar = (kind: string, index: number, top: number, amount: number): Html | false =>
    amount > 0 &&
    html`<rect class="${kind}" x="${x(index + 0.18)}" width="${x(0.64)}" y="${y(top)}" height="${size(amount)}" rx="2"/>`;
  const columns = days.map(
    (day, index) => html`<g><title>${day.span && `${day.span} days from `}${dayName(day)}: ${tallyWords(day)}</title>
      <rect class="day" x="${x(index)}" width="${x(1)}" y="${TOP}" height="${PLOT}"/>
      ${bar("purchases", index, day.purchases, day.purchases)}${bar("refunds", index, 0, day.refunds)}</g>`,
  );
  const line = days
    .slice(1)
    .map(
      (day, index) =>
        html`<line class="downloads" x1="${x(index + 0.5)}" y1="${y(days[index]?.downloads ?? 0)}" x2="${x(index + 1.5)}" y2="${y(day.downloads)}"/>`,
    );
  const every = Math.ceil(days.length / 5);
  const dates = days.map(
    (day, index) =>
      index % every === Math.floor((every - 1) / 2) &&
      html`<text x="${x(index + 0.5)}" y="${HEIGHT - 6}" text-anchor="middle">${dayName(day)}</text>`,
  );
  return html`<div class="chart"><svg width="100%" height="${HEIGHT}" role="img" aria-label="The last ${sales.days.length} days: ${tallyWords(total)}">
    ${grid}${columns}${total.downloads > 0 && line}${dates}</svg></div>`;
}
