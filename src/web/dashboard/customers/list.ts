import { pipeline } from "node:stream/promises";
import { hasCode } from "../../../base/problem.ts";
import { browseCustomers, countCustomers, type Filter, type Order } from "../../../customers/directory/browse.ts";
import { exportCustomers } from "../../../customers/directory/export.ts";
import { completeDirectory, type State } from "../../../customers/directory/listing.ts";
import { MOST_NAMESAKES, searchCustomers } from "../../../customers/directory/search.ts";
import { withHeldLosses } from "../../../customers/held-losses.ts";
import { count } from "../../../messages/replies.ts";
import { productOf } from "../../../shops/products.ts";
import { accountNames, hasDiscord } from "../../../shops/wording.ts";
import { type Content, type Html, html } from "../html.ts";
import { type Choice, empty, heading, number, pager, panel, postForm, select } from "../parts.ts";
import type { Answer, Page, Visit } from "../visit.ts";
import { customerUrl } from "./people.ts";
import { customerTable } from "./table.ts";

const PAGE_SIZE = 20;

const VIEWS: Record<string, { label: string; states: State[] }> = {
  active: { label: "Active", states: ["owns"] },
  linked: { label: "In Discord", states: ["member"] },
  unlinked: { label: "Active, not linked", states: ["owns", "unlinked"] },
  refunded: { label: "Refunded", states: ["refunded"] },
  revoked: { label: "Revoked", states: ["revoked"] },
  granted: { label: "Granted by staff", states: ["granted"] },
};

const SORTS: Record<Order, string> = {
  newest: "Newest first",
  oldest: "Oldest first",
  name: "Name, A to Z",
  "name-reversed": "Name, Z to A",
};

const panelAdvice = (visit: Visit): Html =>
  html`Buyers link their Discord account with the panel for buyers, which you post in <a href="${visit.to("/settings")}">Settings</a>.`;

const nobodyYet = (visit: Visit): Html =>
  empty(
    "No buyers yet",
    html`A buyer appears here with their first purchase, whether or not they join your server. So does a member who runs
    <code>/link</code> or <code>/verify</code>. ${panelAdvice(visit)}`,
  );

interface Chosen {
  product?: string;
  state?: string;
  sort?: Order;
}

function chosenIn({ shop, query }: Visit): Chosen {
  // The members once had a list of their own.
  const state = query.state ?? (query.list === "member" ? "linked" : "");
  return {
    product: productOf(shop, query.product ?? "")?.id,
    state: Object.hasOwn(VIEWS, state) ? state : undefined,
    sort: Object.hasOwn(SORTS, query.sort ?? "") ? (query.sort as Order) : undefined,
  };
}

function filters(visit: Visit, { product, state, sort }: Chosen): Html {
  const products = visit.shop.products.map(({ id, title }): Choice => [id, title]);
  const views = Object.entries(VIEWS).map(([name, { label }]): Choice => [name, label]);
  return html`<form class="filters brief narrowing" action="${visit.to("/customers")}">
    ${select("Product", "product", [["", "All products"], ...products], product)}
    ${select("State", "state", [["", "Any state"], ...views], state)}
    ${select("Order", "sort", Object.entries(SORTS), sort)}
    <button>Filter</button>
  </form>`;
}

/** The search is posted and never shown again, because it may be a license key. */
function customersPage(visit: Visit, body: Content): Page {
  const search = html`<div class="field"><label class="unseen" for="search">Find a customer by name, ID or license key</label>
    <input id="search" name="search" type="search" required autocomplete="off" spellcheck="false" placeholder="Name, ID or license key"></div>
    <button>Search</button>`;
  const canGrant = hasDiscord(visit.shop, visit.services.config) && visit.shop.products.length > 0;
  const actions = html`<div class="actions"><a class="button" href="${visit.to("/customers.csv")}">Export CSV</a>
    ${canGrant && html`<a class="button primary" href="${visit.to("/customers/grant")}">Grant a product</a>`}</div>`;
  return {
    title: "Customers",
    section: "Customers",
    body: [
      heading("Customers", "Who owns what, and why.", actions),
      postForm(visit, "/customers", search, html`class="filters" role="search"`),
      body,
    ],
  };
}

export async function showCustomers(visit: Visit): Promise<Page> {
  const { services, shop, query } = visit;
  const chosen = chosenIn(visit);
  const { product, state, sort: order = "newest" } = chosen;
  const filter: Filter = { product, states: VIEWS[state ?? ""]?.states ?? [] };
  const complete = await completeDirectory(services, shop, 1);
  const total = await countCustomers(services.db, shop.id, filter);
  const position = { before: query.before, after: query.after };
  // With nobody to find, the search would go through everybody.
  const slice =
    total > 0 ? await browseCustomers(services, shop, { ...filter, order }, position, PAGE_SIZE) : { rows: [] };
  if (total === 0 && complete && !product && !state)
    return customersPage(visit, html`<section class="panel">${nobodyYet(visit)}</section>`);
  const sorting = { order, href: (sort: Order) => visit.to("/customers", { ...chosen, sort }) };
  const list =
    slice.rows.length > 0
      ? customerTable(visit, await withHeldLosses(visit.services.db, visit.shop.id, slice.rows), sorting, product)
      : empty(
          "Nobody matches",
          html`Change the filter, or <a href="${visit.to("/customers")}">show everybody</a>. ${panelAdvice(visit)}`,
        );
  return customersPage(visit, [
    !complete &&
      html`<p class="banner info">This list is being brought up to date, so its total and filters may be wrong for a few minutes. The search finds everybody.</p>`,
    panel(`${number(total)} ${total === 1 ? "customer" : "customers"}`, list, filters(visit, chosen)),
    pager(slice, (to) => visit.to("/customers", { ...chosen, ...to }), ["Previous", "Next"]),
  ]);
}

export async function findCustomers(visit: Visit): Promise<Answer> {
  const found = await searchCustomers(visit.services, visit.shop, visit.form.search ?? "");
  if (found.length === 1 && found[0]) return { redirect: customerUrl(visit, found[0]) };
  const nobody = empty(
    "Nobody matches",
    `A Discord name is known once its owner has linked, entered a key or been granted a product. A ${accountNames(visit.shop)} name is known once its owner has bought or linked, if the shop has an API key. A key must be whole, and is known once it was entered with /verify or downloaded.`,
  );
  const title = found.length >= MOST_NAMESAKES ? "The closest matches" : count(found.length, "match", "matches");
  const all = html`<a href="${visit.to("/customers")}">Show all customers</a>`;
  const marked = await withHeldLosses(visit.services.db, visit.shop.id, found);
  return customersPage(visit, panel(title, found.length > 0 ? customerTable(visit, marked) : nobody, all));
}

export async function downloadCustomers({ services, shop, request, response }: Visit): Promise<Answer> {
  response.attachment(`customers-${new Date(services.clock()).toISOString().slice(0, 10)}.csv`);
  await pipeline(request.method === "HEAD" ? [] : exportCustomers(services, shop), response).catch((error) => {
    if (!hasCode(error, "ERR_STREAM_PREMATURE_CLOSE")) throw error;
  });
  return "sent";
}
