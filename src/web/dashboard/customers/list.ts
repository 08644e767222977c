import { pipeline } from "node:stream/promises";
import { hasCode } from "../../../base/problem.ts";
import { exportCustomers } from "../../../customers/directory/export.ts";
import { listCustomers, type Profile, profileOf, type Side } from "../../../customers/directory/profiles.ts";
import { MOST_NAMESAKES, searchCustomers } from "../../../customers/directory/search.ts";
import { counts } from "../../../customers/holdings.ts";
import { accountNamed } from "../../../marketplaces/accounts.ts";
import { count } from "../../../messages/replies.ts";
import { titleOf } from "../../../shops/products.ts";
import { accountNames } from "../../../shops/wording.ts";
import { type Content, type Html, html } from "../html.ts";
import { badge, empty, heading, pager, panel, postForm, table, tabs } from "../parts.ts";
import type { Answer, Page, Visit } from "../visit.ts";
import { customerName, customerUrl, memberWords } from "./customer.ts";

const PAGE_SIZE = 25;
const HOLDINGS_SHOWN = 4;

const SIDES: Record<Side, { label(visit: Visit): string; nothing: Html }> = {
  user: {
    label: ({ shop }) => `${accountNames(shop)} buyers`,
    nothing: empty(
      "No buyers yet",
      html`A buyer appears here with their first purchase, whether or not they join your server. Earlier buyers appear once they run <code>/link</code>.`,
    ),
  },
  member: {
    label: () => "Discord members",
    nothing: empty(
      "No members yet",
      html`A member appears here once they run <code>/link</code> or <code>/verify</code>, or you grant them a product. <code>/setup panel</code> posts the buttons for that.`,
    ),
  },
};

function holdingBadges({ shop }: Visit, { holdings }: Profile): Content {
  const badges = holdings.slice(0, HOLDINGS_SHOWN).map((holding) => {
    const title = titleOf(shop, holding.product);
    if (counts(holding)) return badge("good", title);
    return badge(
      "quiet",
      html`<s>${title}</s> ${holding.standing === "someone-elses" ? "not theirs" : holding.standing}`,
    );
  });
  const rest = holdings.length - badges.length;
  if (holdings.length === 0) return html`<span class="hint">Nothing</span>`;
  return [badges, rest > 0 && badge("quiet", `${rest} more`)];
}

function customerTable(visit: Visit, profiles: Profile[]): Html {
  const rows = profiles.map((profile) => [
    html`<a class="lead" href="${customerUrl(visit, profile)}">${customerName(profile)}</a>`,
    memberWords(profile) ?? html`<span class="hint">Not linked</span>`,
    holdingBadges(visit, profile),
  ]);
  return table(["Customer", "Member", "Products"], rows);
}

/** The search is posted and never shown again, because it may be a license key. */
function customersPage(visit: Visit, body: Content): Page {
  const search = html`<div class="field"><label for="search">Find by Discord or ${accountNames(visit.shop)} name or ID, or by license key</label>
    <input id="search" name="search" type="search" required autocomplete="off" spellcheck="false"></div><button class="primary">Search</button>`;
  const download = html`<a class="button" href="${visit.to("/customers.csv")}">Export CSV</a>`;
  return {
    title: "Customers",
    section: "Customers",
    body: [
      heading("Customers", "Who owns what, and why.", download),
      postForm(visit, "/customers", search, html`class="filters" role="search"`),
      body,
    ],
  };
}

async function sideToShow({ services, shop, query }: Visit): Promise<Side> {
  if (query.list === "user" || query.list === "member") return query.list;
  const has = async (side: Side): Promise<boolean> =>
    (await listCustomers(services.db, shop.id, side, {}, 1)).rows.length > 0;
  return !(await has("user")) && (await has("member")) ? "member" : "user";
}

export async function showCustomers(visit: Visit): Promise<Page> {
  const { services, shop, query } = visit;
  const side = await sideToShow(visit);
  const full = (id?: string): string | undefined => (id && side === "user" ? accountNamed(id) : id);
  const position = { before: full(query.before), after: full(query.after) };
  const slice = await listCustomers(services.db, shop.id, side, position, PAGE_SIZE);
  const profiles = await Promise.all(slice.rows.map((id) => profileOf(services, shop, { side, id })));
  const lists = Object.entries(SIDES).map(([list, { label }]) => ({
    href: visit.to("/customers", { list }),
    label: label(visit),
    current: list === side,
  }));
  return customersPage(visit, [
    tabs("Lists", lists),
    html`<section class="panel">${profiles.length > 0 ? customerTable(visit, profiles) : SIDES[side].nothing}</section>`,
    pager(slice, (to) => visit.to("/customers", { list: side, ...to }), ["Previous", "Next"]),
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
  return customersPage(visit, panel(title, found.length > 0 ? customerTable(visit, found) : nobody, all));
}

export async function downloadCustomers({ services, shop, request, response }: Visit): Promise<Answer> {
  response.attachment(`customers-${new Date(services.clock()).toISOString().slice(0, 10)}.csv`);
  await pipeline(request.method === "HEAD" ? [] : exportCustomers(services, shop), response).catch((error) => {
    if (!hasCode(error, "ERR_STREAM_PREMATURE_CLOSE")) throw error;
  });
  return "sent";
}
