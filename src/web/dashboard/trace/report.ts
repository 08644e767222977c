import { nameCard } from "../../../customers/directory/name-cards.ts";
import { traceCards } from "../../../leaks/trace/cards.ts";
import type { Buyer } from "../../../leaks/trace/report.ts";
import type { Traced } from "../../../leaks/trace/trace.ts";
import { accountNamed } from "../../../marketplaces/accounts.ts";
import { marketplaceOf } from "../../../marketplaces/index.ts";
import type { Card } from "../../../messages/card.ts";
import { noticeBanner, richAdvice } from "../advice.ts";
import { customerUrl } from "../customers/people.ts";
import { type Content, type Html, html } from "../html.ts";
import { confirmed, facts, hidden, panel, postForm } from "../parts.ts";
import { bad, type Visit } from "../visit.ts";

function buyerActions(visit: Visit, { userId, product, productTitle }: Buyer): Html {
  const revoke = postForm(visit, "/trace/revoke", [
    hidden("user", userId),
    hidden("product", product),
    html`<button class="danger">Revoke</button>`,
  ]);
  const question = `They stop earning roles for ${productTitle ?? "everything they bought"}, on any Discord account. Their ${marketplaceOf(accountNamed(userId)).name} purchase is untouched.`;
  return html`<div class="actions">${confirmed("Revoke their access", question, revoke)}
    <a class="button" href="${customerUrl(visit, { side: "user", id: accountNamed(userId) })}">Open the customer</a></div>`;
}

/** The same cards that `/trace` answers with. */
export async function reportOf(visit: Visit, traced: Traced): Promise<Content> {
  if (traced.status === "refused") return noticeBanner(visit, bad(traced.reason));
  const { buyer } = traced.report;
  const cards = await Promise.all(
    traceCards(traced.report).map((card) => nameCard(visit.services.db, visit.shop.id, card)),
  );
  return cards.map(({ title, body, fields = [], buttons = [] }: Card) =>
    panel(title, [
      fields.length > 0 && facts(fields.map(({ name, value }) => [name, richAdvice(visit, value)])),
      richAdvice(visit, body),
      buyer && buttons.length > 0 && buyerActions(visit, buyer),
    ]),
  );
}
