import { marketplaceOf } from "../../../marketplaces/index.ts";
import { ANY_PRODUCT, titleOf } from "../../../shops/products.ts";
import type { ShopProduct } from "../../../shops/settings.ts";
import type { Shop } from "../../../shops/shop.ts";
import { type Content, type Html, html } from "../html.ts";
import { heading, number, tabs } from "../parts.ts";
import { pictureAddress } from "../pictures/serve.ts";
import { type Fields, type Page, readId, type Visit } from "../visit.ts";

export const RULES = "/products/roles";
export const UNPROVEN = "/products/unproven";
const TABS = { "/products": "Products", [RULES]: "Role rules", [UNPROVEN]: "Without proof" };

export const productPath = (id: string): string => (id === ANY_PRODUCT ? RULES : `/products/${encodeURIComponent(id)}`);

/** Its title, with its marketplace if the shop sells on several, since one title may be on two. */
export function placedTitle(shop: Shop, id: string): string {
  const marketplace = marketplaceOf(id);
  const alone = shop.products.every((each) => marketplaceOf(each.id) === marketplace);
  return alone ? titleOf(shop, id) : `${titleOf(shop, id)} (${marketplace.name})`;
}

export function framed(visit: Visit, current: keyof typeof TABS, body: Content): Page {
  const items = Object.entries(TABS).map(([path, label]) => ({
    href: visit.to(path),
    label,
    current: path === current,
  }));
  const add = html`<a class="button primary" href="${visit.to("/products/new")}">Add products</a>`;
  return {
    title: TABS[current],
    section: "Products",
    body: [heading("Products and roles", "What you sell, and what its buyers get.", add), tabs("Views", items), body],
  };
}

/** Its picture, or else its first letter. The name always stands beside it. */
export function productPicture(visit: Visit, { title, imageUrl }: ShopProduct): Html {
  return imageUrl
    ? html`<img class="product-picture" src="${pictureAddress(visit, imageUrl)}" alt="" loading="lazy">`
    : html`<span class="product-picture" aria-hidden="true">${/[\p{L}\p{N}]/u.exec(title)?.[0]}</span>`;
}

/** Few enough that a phone's list stays short. */
const PER_PAGE = 10;

/** The page of a list that the address asks for, and the links to its neighbours. */
export function pageOf<Item>(
  visit: Visit,
  path: string,
  all: Item[],
  kept: Fields = {},
): { items: Item[]; links: Content } {
  const last = Math.max(1, Math.ceil(all.length / PER_PAGE));
  const page = Math.min(readId(visit.query.page) || 1, last);
  const from = (page - 1) * PER_PAGE;
  const items = all.slice(from, from + PER_PAGE);
  const to = (rel: string, wanted: number, label: string): Html =>
    html`<a class="button" rel="${rel}" href="${visit.to(path, { ...kept, page: wanted })}">${label}</a>`;
  const links = html`<nav class="numbered-pages" aria-label="Pages">
    <span class="hint">${number(from + 1)} to ${number(from + items.length)} of ${number(all.length)}</span>
    ${page > 1 && to("prev", page - 1, "Previous")}${page < last && to("next", page + 1, "Next")}</nav>`;
  return { items, links: last > 1 && links };
}
