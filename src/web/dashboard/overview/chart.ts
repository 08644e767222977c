import { DAY } from "../../../base/clock.ts";
import type { Sales, Tally } from "../../../intake/sales.ts";
import { count } from "../../../messages/replies.ts";
import { type Content, type Html, html } from "../html.ts";
import { number } from "../parts.ts";

interface Release {
  at: number;
  title: string;
  label?: string;
}

/** A day, or in a long period the `span` days that begin with it. */
export type Bar = Sales["days"][number] & { span?: number; releases: Release[] };

const TOP = 34;
const PLOT = 190;
const HEIGHT = TOP + PLOT + 28;
const DATES = new Intl.DateTimeFormat("en", { month: "short", day: "numeric", timeZone: "UTC" });

const YEARS = new Intl.DateTimeFormat("en", { dateStyle: "medium", timeZone: "UTC" });
const MOST_BARS = 120;

export const dayName = ({ startsAt, span }: Bar): string => (span ? YEARS : DATES).format(startsAt);

export function releaseWords({ releases }: Bar): string {
  const named = releases.slice(0, 3).map(({ title, label = "" }) => `${title} ${label}`.trim());
  return named.length > 0
    ? `Released: ${named.join(", ")}${releases.length > 3 ? ` and ${releases.length - 3} more` : ""}`
    : "";
}

/** Years of days would not fit, so they are added up by whole weeks. The last bar ends today, and the first may be short. */
export function barsOf({ days }: Sales, releases: Release[]): Bar[] {
  const span = days.length <= MOST_BARS ? 1 : 7 * Math.ceil(days.length / MOST_BARS / 7);
  return Array.from({ length: Math.ceil(days.length / span) }, (_, back) => {
    const part = days.slice(Math.max(0, days.length - (back + 1) * span), days.length - back * span);
    const sum = (series: keyof Tally): number => part.reduce((all, day) => all + day[series], 0);
    const startsAt = part[0]?.startsAt ?? 0;
    return {
      startsAt,
      span: span > 1 ? part.length : undefined,
      releases: releases.filter(({ at }) => at >= startsAt && at < startsAt + part.length * DAY),
      purchases: sum("purchases"),
      refunds: sum("refunds"),
      downloads: sum("downloads"),
    };
  }).reverse();
}

/** A version is written over its mark where there is room, and is always in the bar's tooltip. */
function releaseMarks(bars: Bar[], x: (place: number) => string): Content {
  let written = Number.NEGATIVE_INFINITY;
  return bars.map(({ releases }, index) => {
    const label = releases.at(-1)?.label;
    const fits = label !== undefined && label.length <= 10 && index - written >= bars.length / 12;
    if (fits) written = index;
    const middle = x(index + 0.5);
    return (
      releases.length > 0 &&
      html`<g class="release"><line x1="${middle}" x2="${middle}" y1="${TOP - 8}" y2="${TOP + PLOT}"/>
        <circle cx="${middle}" cy="${TOP - 10}" r="4"/>${fits && html`<text x="${middle}" y="${TOP - 20}" text-anchor="middle">${label}</text>`}</g>`
    );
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
export function chart(sales: Sales, days: Bar[]): Html {
  const { total } = sales;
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
    (
      day,
      index,
    ) => html`<g><title>${day.span && `${day.span} days from `}${dayName(day)}: ${tallyWords(day)}${day.releases.length > 0 && `. ${releaseWords(day)}`}</title>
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
      html`<text class="${Math.floor(index / every) % 2 === 0 && days.length > 7 && "spare"}" x="${x(index + 0.5)}" y="${HEIGHT - 6}" text-anchor="middle">${dayName(day)}</text>`,
  );
  return html`<div class="chart"><svg width="100%" height="${HEIGHT}" role="img" aria-label="The last ${sales.days.length} days: ${tallyWords(total)}">
    ${grid}${releaseMarks(days, x)}${columns}${total.downloads > 0 && line}${dates}</svg></div>`;
}
