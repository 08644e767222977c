import { heldLossWords, sourceWords, standingWords } from "../../../customers/describe.ts";
import { customerSince } from "../../../customers/directory/listing.ts";
import type { Profile } from "../../../customers/directory/profiles.ts";
import { counts, type Holding } from "../../../customers/holdings.ts";
import { paymentsBy } from "../../../intake/payments.ts";
import { accountLink, shortAccount } from "../../../marketplaces/accounts.ts";
import { marketplaceOf } from "../../../marketplaces/index.ts";
import { ownId } from "../../../marketplaces/products.ts";
import { productOf, titleOf } from "../../../shops/products.ts";
import { accountMarketplaces, hasDiscord } from "../../../shops/wording.ts";
import { type Content, type Html, html } from "../html.ts";
import { money } from "../overview/figures.ts";
import { backTo, badge, empty, facts, panel, type Tone } from "../parts.ts";
import { pictureAddress } from "../pictures/serve.ts";
import { outsideLink } from "../rich-text.ts";
import type { Answer, Visit } from "../visit.ts";
import { actionLinks } from "./actions.ts";
import { historyList } from "./history.ts";
import { avatar, customerAt, customerName, day } from "./people.ts";
import { rolesOf } from "./roles.ts";

const capital = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

function toneOf(holding: Holding): Tone {
  if (holding.standing === "provisional" || holding.heldLoss) return "warning";
  return counts(holding) ? "good" : holding.standing === "revoked" ? "bad" : "quiet";
}

function products(visit: Visit, { holdings }: Profile): Html {
  const { shop, assets } = visit;
  if (holdings.length === 0) return empty("Nothing on record", "If they bought elsewhere, grant them the product.");
  const items = holdings.map((holding) => {
    const { at, endedAt, until, reason, heldLoss } = holding;
    const { url, imageUrl } = productOf(shop, holding.product) ?? {};
    return html`<li><img src="${imageUrl ? pictureAddress(visit, imageUrl) : assets.url("no-picture.svg")}" alt="" width="40" height="40" loading="lazy">
      <div><p class="lead">${outsideLink(titleOf(shop, holding.product), url)}</p>
        <p class="hint">${capital(sourceWords(holding))}${at ? html`, ${day(at)}` : ""}${endedAt && html`. Ended ${day(endedAt)}`}${until && counts(holding) && html`. Lasts until ${day(until)}`}</p>
        ${heldLoss && html`<p>${heldLossWords(holding)}</p>`}${reason && html`<p class="hint">Reason: ${reason}</p>`}</div>
      ${badge(toneOf(holding), heldLoss ? "Waits for staff" : capital(standingWords(holding)))}</li>`;
  });
  return html`<ul class="holdings">${items}</ul>`;
}

async function details(visit: Visit, profile: Profile): Promise<Html> {
  const { services, shop } = visit;
  const { memberId, memberName, accounts } = profile;
  const own = accounts.map(({ account, username, linked_at: linkedAt }): [string, Content] => [
    marketplaceOf(account).name,
    html`${outsideLink(username ?? `User ${ownId(account)}`, accountLink(account).url)}
      <p class="hint">ID ${ownId(account)}${linkedAt !== undefined && html`, linked ${day(linkedAt)}`}</p>
      <p class="hint"><a href="${visit.to("/events", { user: shortAccount(account) })}">Their events</a></p>`,
  ]);
  const lacking = accountMarketplaces(shop)
    .filter((each) => !accounts.some(({ account }) => marketplaceOf(account) === each))
    .map(({ name }): [string, Content] => [name, "Not linked"]);
  const paid = await paymentsBy(
    services.db,
    shop.id,
    accounts.map(({ account }) => account),
  );
  const discord = memberId ? html`${memberName ?? "A member"} <p class="hint">ID ${memberId}</p>` : "Not linked";
  return facts([
    ["Discord", hasDiscord(shop, services.config) && discord],
    ...own,
    ...lacking,
    ["Paid, before refunds", paid.map(({ currency, cents }) => money(cents, currency)).join(" and ")],
  ]);
}

export async function showCustomer(visit: Visit): Promise<Answer> {
  const profile = await customerAt(visit);
  if (!profile) return "missing";
  const since = customerSince(profile);
  const [about, roles, past] = await Promise.all([
    details(visit, profile),
    hasDiscord(visit.shop, visit.services.config) && rolesOf(visit, profile),
    historyList(visit, profile),
  ]);
  return {
    title: customerName(profile),
    section: "Customers",
    body: [
      backTo(visit.to("/customers"), "Customers"),
      html`<header class="heading"><div class="person large">${avatar(profile)}
        <div><h1>${customerName(profile)}</h1>${since && html`<p>Customer since ${day(since)}</p>`}</div></div>
        ${actionLinks(visit, profile)}</header>
      <div class="profile">
        <div class="stack">${panel("Products", products(visit, profile))}${roles && panel("Roles", roles)}</div>
        <div class="about">${panel("Accounts", about)}</div>
        ${panel("History", past)}
      </div>`,
    ],
  };
}
