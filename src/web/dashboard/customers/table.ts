import type { Order } from "../../../customers/directory/browse.ts";
import { customerSince } from "../../../customers/directory/listing.ts";
import type { Profile } from "../../../customers/directory/profiles.ts";
import { counts, type Holding, rolesOwed } from "../../../customers/holdings.ts";
import { marketplaceOf } from "../../../marketplaces/index.ts";
import { ownId } from "../../../marketplaces/products.ts";
import { titleOf } from "../../../shops/products.ts";
import { hasDiscord } from "../../../shops/wording.ts";
import { type Content, type Html, html } from "../html.ts";
import { badge } from "../parts.ts";
import type { Visit } from "../visit.ts";
import { avatar, customerName, customerUrl, day } from "./people.ts";
import { roleTag } from "./roles.ts";

const SHOWN = 3;

/** How the list is ordered, and where another order is found. */
export interface Sorting {
  order: Order;
  href(order: Order): string;
}

function few(tags: Html[]): Content {
  return [tags.slice(0, SHOWN), tags.length > SHOWN && badge("quiet", `${tags.length - SHOWN} more`)];
}

const rank = (holding: Holding): number => (holding.heldLoss ? 1 : counts(holding) ? 2 : 0);

function productTags({ shop }: Visit, { holdings }: Profile): Content {
  const best = new Map<string, Holding>();
  for (const holding of holdings.toSorted((a, b) => rank(b) - rank(a)))
    if (!best.has(holding.product)) best.set(holding.product, holding);
  const tags = [...best.values()].map((holding) => {
    const { product, standing } = holding;
    if (holding.heldLoss) return badge("warning", `${titleOf(shop, product)}: removal waits for staff`);
    if (counts(holding)) return badge("good", titleOf(shop, product));
    const word = standing === "someone-elses" ? "not theirs" : standing;
    return badge(standing === "revoked" ? "bad" : "quiet", html`<s>${titleOf(shop, product)}</s> ${word}`);
  });
  return tags.length > 0 ? few(tags) : html`<span class="hint">Nothing</span>`;
}

function roleTags(visit: Visit, { memberId, holdings }: Profile): Content {
  if (!memberId) return html`<span class="hint">Not linked</span>`;
  const tags = [...rolesOwed(holdings, visit.shop)].map((id) => roleTag(visit, id));
  return tags.length > 0 ? few(tags) : html`<span class="hint">No role</span>`;
}

function person(visit: Visit, profile: Profile): Html {
  const name = customerName(profile);
  const accounts = profile.accounts.map(({ account, username }) => {
    const { name: marketplace } = marketplaceOf(account);
    return username && username !== name ? `${username} on ${marketplace}` : `${marketplace} ${ownId(account)}`;
  });
  const known = accounts.join(", ") || "Discord only";
  return html`<div class="person">${avatar(profile)}<div>
    <a class="lead" href="${customerUrl(visit, profile)}">${name}</a> <p class="hint">${known}</p></div></div>`;
}

/** The first of `orders` is the one that a press leads to, unless the list has it already. */
function sortable(label: string, orders: [Order, Order], rising: Order, sorting?: Sorting): Html {
  if (!sorting) return html`<th scope="col">${label}</th>`;
  const direction = sorting.order === rising ? "ascending" : "descending";
  const next = sorting.order === orders[0] ? orders[1] : orders[0];
  return html`<th scope="col" ${orders.includes(sorting.order) && html`aria-sort="${direction}"`}>
    <a href="${sorting.href(next)}">${label}</a></th>`;
}

export function customerTable(visit: Visit, profiles: Profile[], sorting?: Sorting, product?: string): Html {
  const withRoles = hasDiscord(visit.shop, visit.services.config);
  const rows = profiles.map(
    (profile) => html`<tr><td>${person(visit, profile)}</td>
      <td class="owned"><div class="tags">${productTags(visit, profile)}</div></td>
      ${withRoles && html`<td class="earned"><div class="tags">${roleTags(visit, profile)}</div></td>`}
      <td class="when">${day(customerSince(profile, product))}</td></tr>`,
  );
  return html`<table class="people"><thead><tr>
    ${sortable("Customer", ["name", "name-reversed"], "name", sorting)}
    <th scope="col">Products</th>${withRoles && html`<th scope="col">Roles earned</th>`}
    ${sortable("Since", ["newest", "oldest"], "oldest", sorting)}
  </tr></thead><tbody>${rows}</tbody></table>`;
}
