import type { PastRelease } from "../../../announcements/release-history.ts";
import type { Sales, Tally } from "../../../intake/sales.ts";
import { marketplaceOf } from "../../../marketplaces/index.ts";
import { titleOf } from "../../../shops/products.ts";
import { accountNames } from "../../../shops/wording.ts";
import { type Content, type Html, html } from "../html.ts";
import { type Choice, empty, number, panel, select, table } from "../parts.ts";
import type { Visit } from "../visit.ts";
import { type Bar, barsOf, chart, dayName, releaseWords } from "./chart.ts";
import type { Figures } from "./figures.ts";

export const PERIODS = [7, 30, 90, 365];
export const ALL_TIME = "all";

const SERIES: Record<keyof Tally, string> = {
  purchases: "Purchases",
  refunds: "Refunds",
  downloads: "First downloads",
};
const PRODUCTS_SHOWN = 10;

const figures = ({ purchases, refunds, downloads }: Tally): string[] => [purchases, refunds, downloads].map(number);

const periodOf = ({ query }: Visit, length: number): string => (query.days === ALL_TIME ? ALL_TIME : String(length));

export function filters(visit: Visit, length: number, product: string | undefined): Content {
  const products = visit.shop.products
    .filter(({ id }) => marketplaceOf(id).accounts)
    .map(({ id, title }): Choice => [id, title]);
  if (products.length === 0) return undefined;
  const periods = PERIODS.map((days): Choice => [String(days), `${days} days`]);
  return html`<form class="filters brief narrowing" action="${visit.to("/")}">
    ${select("Product", "product", [["", "All products"], ...products], product)}
    ${select("Period", "days", [...periods, [ALL_TIME, "All time"]], periodOf(visit, length))}
    <button>Show</button>
  </form>`;
}

function byProduct(visit: Visit, { products, days }: Sales): Html {
  const rows = products.slice(0, PRODUCTS_SHOWN).map(({ product, ...tally }) => {
    const href = visit.to("/", { product, days: periodOf(visit, days.length) });
    return [html`<a href="${href}">${titleOf(visit.shop, product)}</a>`, ...figures(tally)];
  });
  const rest = products.length - rows.length;
  return html`${table(["Product", ...Object.values(SERIES)], rows, "figures")}
    ${rest > 0 && html`<p class="hint">And ${number(rest)} more. Choose one above to see its figures.</p>`}`;
}

function figuresByDay(bars: Bar[]): Html {
  const withReleases = bars.some(({ releases }) => releases.length > 0);
  const rows = bars
    .toReversed()
    .map((bar) => [[dayName(bar), withReleases && html` <p class="hint">${releaseWords(bar)}</p>`], ...figures(bar)]);
  const span = bars.at(-1)?.span;
  const title = `Figures for each ${span ? `${span} days` : "day"} (UTC)`;
  return html`<details class="more"><summary>${title}</summary>
    <div class="scroller" tabindex="0" role="group" aria-label="${title}">${table(["Day", ...Object.values(SERIES)], rows, "figures")}</div></details>`;
}

export function salesPanels(
  visit: Visit,
  { sales, revenues }: Figures,
  past: PastRelease[],
  product?: string,
): Content {
  const { days, total } = sales;
  if (!Object.values(total).some(Boolean)) {
    const advice = `Purchases, refunds and first downloads are charted here as ${accountNames(visit.shop)} reports them. Test events are not counted.`;
    return panel("Sales", empty(`No sales in the last ${days.length} days`, advice));
  }
  const releases = past.map((release) => ({ ...release, title: titleOf(visit.shop, release.product) }));
  const bars = barsOf(sales, releases);
  const marked = bars.flatMap((bar) => bar.releases).length;
  const totals = (Object.keys(SERIES) as (keyof Tally)[]).map(
    (series) => html`<div class="${series}"><dt>${SERIES[series]}</dt><dd>${number(total[series])}</dd></div>`,
  );
  const legend = html`<dl class="totals">${totals}
    ${marked > 0 && html`<div class="releases"><dt>Releases</dt><dd>${number(marked)}</dd></div>`}</dl>`;
  return [
    panel("Sales over time", [chart(sales, bars), figuresByDay(bars)], legend),
    !product && panel("By product", byProduct(visit, sales)),
    revenues.length > 0 &&
      html`<p class="hint">Revenue is what buyers paid, before refunds and fees, for the sales whose price is known.</p>`,
  ];
}
