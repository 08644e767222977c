import type { Revenue, Sales, Tally } from "../../../intake/sales.ts";
import { marketplaceOf } from "../../../marketplaces/index.ts";
import { titleOf } from "../../../shops/products.ts";
import { accountNames } from "../../../shops/wording.ts";
import { type Html, html } from "../html.ts";
import { type Choice, empty, number, panel, select, table } from "../parts.ts";
import type { Visit } from "../visit.ts";
import { barsOf, chart, dayName } from "./chart.ts";

export const PERIODS = [7, 30, 90];
export const ALL_TIME = "all";

const SERIES: Record<keyof Tally, string> = {
  purchases: "Purchases",
  refunds: "Refunds",
  downloads: "First downloads",
};
const PRODUCTS_SHOWN = 10;

const figures = ({ purchases, refunds, downloads }: Tally): string[] => [purchases, refunds, downloads].map(number);

const periodOf = ({ query }: Visit, length: number): string => (query.days === ALL_TIME ? ALL_TIME : String(length));

function paid(revenues: Revenue[]): Html | false {
  const amounts = revenues.map(
    ({ currency, total }) => `${(total / 100).toLocaleString("en", { minimumFractionDigits: 2 })} ${currency}`,
  );
  return amounts.length > 0 && html`<p class="hint">Buyers paid ${amounts.join(" and ")}, before refunds and fees.</p>`;
}

function filters(visit: Visit, length: number, product: string | undefined): Html {
  const products = visit.shop.products
    .filter(({ id }) => marketplaceOf(id).accounts)
    .map(({ id, title }): Choice => [id, title]);
  const periods = PERIODS.map((days): Choice => [String(days), `${days} days`]);
  return html`<form class="filters brief" action="${visit.to("/")}">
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

export function salesPanel(visit: Visit, sales: Sales, revenues: Revenue[], product: string | undefined): Html {
  const { days, total } = sales;
  const totals = (Object.keys(SERIES) as (keyof Tally)[]).map(
    (series) => html`<div class="${series}"><dt>${SERIES[series]}</dt><dd>${number(total[series])}</dd></div>`,
  );
  const bars = barsOf(sales);
  const each = bars[0]?.span ? `${bars[0].span} days` : "day";
  const perDay = bars.toReversed().map((day) => [dayName(day), ...figures(day)]);
  const body = Object.values(total).some(Boolean)
    ? html`<dl class="totals">${totals}</dl>${paid(revenues)}${chart(sales)}
      <details><summary>Figures for each ${each} (UTC)</summary>${table(["Day", ...Object.values(SERIES)], perDay, "figures")}</details>
      ${!product && byProduct(visit, sales)}`
    : empty(
        `No sales in the last ${days.length} days`,
        `Purchases, refunds and first downloads are charted here as ${accountNames(visit.shop)} reports them. Test events are not counted.`,
      );
  const hasProducts = visit.shop.products.filter(({ id }) => marketplaceOf(id).accounts).length > 0;
  return panel("Sales", body, hasProducts && filters(visit, days.length, product));
}
