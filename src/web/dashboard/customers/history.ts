import { describeAudit, historyOf } from "../../../customers/audit.ts";
import { standingWords } from "../../../customers/describe.ts";
import { nameTexts } from "../../../customers/directory/name-cards.ts";
import type { Profile } from "../../../customers/directory/profiles.ts";
import { marketplaceOf } from "../../../marketplaces/index.ts";
import type { RichText } from "../../../messages/card.ts";
import { rich } from "../../../messages/text/rich.ts";
import { titleOf } from "../../../shops/products.ts";
import { type Content, html } from "../html.ts";
import { empty, moment } from "../parts.ts";
import { richHtml } from "../rich-text.ts";
import type { Visit } from "../visit.ts";

const KEPT = 200;
const OPEN = 8;

interface Entry {
  at: number;
  text: RichText;
}

/** The audit log leaves out purchases and refunds, which are the cause of most of what it does hold. */
function purchaseEntries({ shop }: Visit, { holdings }: Profile): Entry[] {
  return holdings.flatMap((holding) => {
    const { source, product, at, endedAt } = holding;
    if (source !== "purchase") return [];
    const title = titleOf(shop, product);
    return [
      ...(endedAt
        ? [{ at: endedAt, text: rich`Their purchase of **${title}** ended: ${standingWords(holding)}` }]
        : []),
      ...(at ? [{ at, text: rich`Bought **${title}** on ${marketplaceOf(product).name}` }] : []),
    ];
  });
}

export async function historyList(visit: Visit, profile: Profile): Promise<Content> {
  const { services, shop } = visit;
  const rows = await historyOf(services.db, shop.id, profile, KEPT);
  const texts = await nameTexts(
    services.db,
    shop.id,
    rows.map((row) => describeAudit(shop, row)),
  );
  const entries = [
    ...rows.map(({ at }, index) => ({ at, text: texts[index] ?? [] })),
    ...purchaseEntries(visit, profile),
  ];
  if (entries.length === 0) return empty("No history yet", "Links, keys, grants and role changes are recorded here.");
  const items = entries
    .sort((a, b) => b.at - a.at)
    .map(({ at, text }) => html`<li>${moment(at)}${richHtml(visit, text)}</li>`);
  const older = items.slice(OPEN);
  return [
    html`<ol class="history">${items.slice(0, OPEN)}</ol>`,
    older.length > 0 &&
      html`<details class="more"><summary>Earlier entries (${older.length})</summary>
        <div class="scroller" tabindex="0" role="group" aria-label="Earlier entries"><ol class="history">${older}</ol></div>
        ${rows.length === KEPT && html`<p class="hint">Only the audit log's latest ${KEPT} entries are shown.</p>`}</details>`,
  ];
}
