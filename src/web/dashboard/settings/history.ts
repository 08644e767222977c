import { describeAudit, settingChanges } from "../../../customers/audit.ts";
import { nameTexts } from "../../../customers/directory/name-cards.ts";
import { html } from "../html.ts";
import { empty, moment, panel } from "../parts.ts";
import { richHtml } from "../rich-text.ts";
import { type Page, readId, type Visit } from "../visit.ts";
import { framed, HISTORY } from "./frame.ts";

const PAGE_SIZE = 20;

export async function showHistory(visit: Visit): Promise<Page> {
  const { services, shop, query } = visit;
  const found = await settingChanges(services.db, shop.id, PAGE_SIZE + 1, readId(query.after));
  const rows = found.slice(0, PAGE_SIZE);
  const texts = await nameTexts(
    services.db,
    shop.id,
    rows.map((row) => describeAudit(shop, row)),
  );
  const items = rows.map(({ at }, index) => html`<li>${moment(at)}${richHtml(visit, texts[index] ?? [])}</li>`);
  const body = [
    items.length > 0
      ? html`<ol class="history">${items}</ol>`
      : empty("No changes yet", "Changes to settings, credentials, products, routes and role rules are listed here."),
    found.length > PAGE_SIZE &&
      html`<p><a class="button" rel="next" href="${visit.to(HISTORY, { after: rows.at(-1)?.id })}">Earlier changes</a></p>`,
  ];
  return framed(visit, panel("Who changed what", body), "History");
}
