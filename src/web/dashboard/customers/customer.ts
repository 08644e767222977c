import { describeAudit, historyOf } from "../../../customers/audit.ts";
import { sourceWords, standingWords } from "../../../customers/describe.ts";
import { nameTexts } from "../../../customers/directory/name-cards.ts";
import { type CustomerId, isKnown, type Profile, profileOf } from "../../../customers/directory/profiles.ts";
import { counts } from "../../../customers/holdings.ts";
import { purchasesOf } from "../../../customers/records.ts";
import { accountLink, accountNamed, shortAccount } from "../../../marketplaces/accounts.ts";
import { marketplaceOf, marketplacesWith } from "../../../marketplaces/index.ts";
import { productOf, titleOf } from "../../../shops/products.ts";
import { accountMarketplaces } from "../../../shops/wording.ts";
import { type Content, type Html, html } from "../html.ts";
import { backTo, badge, empty, facts, heading, moment, panel, table } from "../parts.ts";
import { outsideLink, richHtml, spanHtml } from "../rich-text.ts";
import type { Answer, Visit } from "../visit.ts";
import { rolesOf } from "./roles.ts";

const HISTORY_SHOWN = 200;

const capital = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export function customerName({ accounts: [first], memberId, memberName }: Profile): string {
  return first?.username ?? memberName ?? (first ? accountLink(first.account).text : `Member ${memberId}`);
}

export function memberWords({ memberId, memberName }: Profile): string | undefined {
  return memberName ? `${memberName} (${memberId})` : memberId;
}

export function customerUrl(visit: Visit, { side, id }: CustomerId): string {
  return visit.to(`/customers/${side}/${encodeURIComponent(side === "user" ? shortAccount(id) : id)}`);
}

async function products({ services, shop }: Visit, { holdings, accounts }: Profile): Promise<Html> {
  if (holdings.length === 0)
    return empty("Nothing on record", html`If they bought elsewhere, use <code>/customer grant</code>.`);
  const purchases = (
    await Promise.all(accounts.map(({ account }) => purchasesOf(services.db, shop.id, account)))
  ).flat();
  const rows = holdings.map((holding): Content[] => {
    const purchase = purchases.find(({ product }) => holding.source === "purchase" && product === holding.product);
    const { purchased_at: bought, refunded_at: refunded } = purchase ?? {};
    return [
      html`<span class="lead">${outsideLink(titleOf(shop, holding.product), productOf(shop, holding.product)?.url)}</span>`,
      [html`<p>${capital(sourceWords(holding))}</p>`, bought ? html`<p class="hint">${moment(bought)}</p>` : ""],
      [
        html`<p>${badge(counts(holding) ? "good" : "bad", capital(standingWords(holding)))}</p>`,
        holding.standing === "refunded" && refunded ? html`<p class="hint">${moment(refunded)}</p>` : "",
        holding.reason && html`<p class="hint">${holding.reason}</p>`,
      ],
    ];
  });
  return table(["Product", "Source", "Standing"], rows);
}

async function history(visit: Visit, profile: Profile): Promise<Content> {
  const rows = await historyOf(visit.services.db, visit.shop.id, profile, HISTORY_SHOWN);
  if (rows.length === 0) return empty("No history yet", "Links, keys, grants and role changes are recorded here.");
  const sentences = await nameTexts(
    visit.services.db,
    visit.shop.id,
    rows.map((row) => describeAudit(visit.shop, row)),
  );
  const items = rows.map((row, index) => html`<li>${moment(row.at)}${richHtml(visit, sentences[index] ?? [])}</li>`);
  return html`<ol class="history">${items}</ol>
    ${rows.length === HISTORY_SHOWN && html`<p class="hint">Only the latest ${HISTORY_SHOWN} entries are shown.</p>`}`;
}

export async function showCustomer(visit: Visit): Promise<Answer> {
  const { services, shop } = visit;
  const { side, id: short } = visit.params;
  const id = short && side === "user" ? accountNamed(short) : short;
  if (!id || (side !== "member" && side !== "user") || !(await isKnown(services.db, shop.id, { side, id })))
    return "missing";
  const profile = await profileOf(services, shop, { side, id });
  const { account, linked_at: linkedAt } = profile.accounts[0] ?? {};
  const accounts = facts([
    ...marketplacesWith("accounts").map((marketplace): [string, Content] => {
      const own = profile.accounts.find((each) => marketplaceOf(each.account) === marketplace);
      const missing = accountMarketplaces(visit.shop).includes(marketplace) && "Not linked";
      return [marketplace.name, own ? spanHtml(visit, accountLink(own.account, own.username)) : missing];
    }),
    ["Discord member", memberWords(profile) ?? "Not linked"],
    ["Linked", linkedAt !== undefined && moment(linkedAt)],
  ]);
  const events =
    account && html`<a class="button" href="${visit.to("/events", { user: shortAccount(account) })}">Their events</a>`;
  return {
    title: customerName(profile),
    section: "Customers",
    body: [
      backTo(visit.to("/customers"), "Customers"),
      heading(customerName(profile), html`Change what they own with <code>/customer</code> in chat.`, events),
      html`<section class="panel">${accounts}</section>`,
      panel("Purchases and keys", await products(visit, profile)),
      panel("Roles", await rolesOf(visit, profile)),
      panel("History", await history(visit, profile)),
    ],
  };
}
