import { newestRelease, type Release } from "../../../announcements/releases.ts";
import { countCustomers } from "../../../customers/directory/browse.ts";
import { completeDirectory } from "../../../customers/directory/listing.ts";
import { marketplaceOf } from "../../../marketplaces/index.ts";
import { ago } from "../../../setup/doctor/finding.ts";
import { type ProductStatus, productStatuses } from "../../../setup/product-status.ts";
import { rulesFor } from "../../../shops/joins.ts";
import type { ShopProduct } from "../../../shops/settings.ts";
import { textField } from "../form-parts.ts";
import { type Content, type Html, html } from "../html.ts";
import { badge, empty, later, number, table } from "../parts.ts";
import type { Page, Visit } from "../visit.ts";
import { framed, pageOf, productPath, productPicture } from "./frame.ts";
import { roleName } from "./rules.ts";

const ROLES_SHOWN = 3;

export function healthBadge({ trouble, roles }: ProductStatus): Html {
  if (trouble) return trouble.grave ? badge("bad", "Not working") : badge("warning", "Needs a look");
  const unchecked = roles.some(({ usable }) => usable === undefined);
  return unchecked ? badge("warning", "Roles not checked") : badge("good", "Healthy");
}

export function releaseWords({ services }: Visit, release: Release | undefined): Content {
  if (!release) return html`<span class="hint">No release yet</span>`;
  const { version, branch, releasedAt } = release;
  return html`${version.label ?? "An update"} ${branch !== "release" && badge("info", branch)}
    <span class="hint">${ago(releasedAt, services.clock())}</span>`;
}

/** Must come before the buyers are counted, since a change of products outdates their totals. */
export async function recount({ services, shop }: Visit): Promise<Content> {
  if (await completeDirectory(services, shop, 1)) return undefined;
  return html`<p class="banner info">Your buyers are being counted, so their numbers may be wrong for a few minutes.</p>`;
}

function rolesCell(visit: Visit, id: string): Content {
  const rules = rulesFor(visit.shop, id);
  const roleIds = [...new Set(rules.map(({ roleId }) => roleId))];
  if (roleIds.length === 0) return html`<span class="hint">No role</span>`;
  const more = roleIds.length - ROLES_SHOWN;
  return html`${roleIds.slice(0, ROLES_SHOWN).map((roleId) => html`${roleName(visit, roleId)} `)}${more > 0 && `+${more}`}`;
}

async function row(visit: Visit, product: ShopProduct, index: number, status?: ProductStatus): Promise<Content[]> {
  const { services, shop, query } = visit;
  const { id, title } = product;
  const health = status
    ? html`<div id="health-${index}">${healthBadge(status)}${status.trouble && html`<p class="hint cause">${status.trouble.cause}</p>`}</div>`
    : later(`health-${index}`, visit.to("/products", { search: query.search, page: query.page, check: 1 }), "Check");
  return [
    html`<div class="product-name">${productPicture(visit, product)}
      <div><a class="lead" href="${visit.to(productPath(id))}">${title}</a><p class="hint">${marketplaceOf(id).name}</p></div></div>`,
    health,
    number(await countCustomers(services.db, shop.id, { product: id, states: ["owns"] })),
    releaseWords(visit, await newestRelease(services.db, shop.id, [id])),
    rolesCell(visit, id),
  ];
}

export async function showProducts(visit: Visit): Promise<Page> {
  const { services, shop, query } = visit;
  if (shop.products.length === 0) {
    const advice = "Add the ones that you sell. Then their releases are announced, and their buyers can get a role.";
    return framed(
      visit,
      "/products",
      html`<section class="panel">${empty("There is no product yet", advice)}</section>`,
    );
  }
  const wanted = query.search?.trim().toLowerCase() ?? "";
  const matching = shop.products
    .filter(({ id, title }) => `${title} ${id}`.toLowerCase().includes(wanted))
    .toSorted((a, b) => a.title.localeCompare(b.title, "en", { numeric: true }));
  const { items, links } = pageOf(visit, "/products", matching, { search: query.search });
  const statuses = query.check ? await productStatuses(services, { ...shop, products: items }) : [];
  const counting = await recount(visit);
  const rows = await Promise.all(items.map((product, index) => row(visit, product, index, statuses[index])));
  const search = html`<form class="filters" role="search" action="${visit.to("/products")}">
    ${textField({ name: "search", label: "Find a product", value: query.search })}<button>Search</button></form>`;
  const list =
    rows.length > 0
      ? table(["Product", "Health", "Buyers", "Latest release", "Roles"], rows)
      : empty("No product matches", "Try a part of its name, or its ID.");
  return framed(
    visit,
    "/products",
    html`${counting}<section class="panel products">${(links || wanted) && search}${list}${links}</section>`,
  );
}
