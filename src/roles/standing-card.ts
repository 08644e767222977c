import { describeHolding } from "../customers/describe.ts";
import { counts, customerOf, type Holding } from "../customers/holdings.ts";
import { describeUnlisted, type Unlisted } from "../customers/offers.ts";
import type { Link } from "../customers/records.ts";
import { type Card, COLORS, type RichText } from "../messages/card.ts";
import { paged } from "../messages/replies.ts";
import { joinInline, rich, role } from "../messages/text/rich.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { accountNames, keepsAccounts, keySources } from "../shops/wording.ts";
import { type RoleReport, reconcile } from "./reconcile.ts";

const ROLES_SHOWN = 40;

/** Brings a member's roles up to date, and shows them what they own. `thanks` is for one who has just proved it. */
export async function standingCard(
  services: Services,
  shop: Shop,
  memberId: string,
  intro: RichText,
  { page, unlisted = [], thanks }: { page?: string; unlisted?: Unlisted[]; thanks?: boolean } = {},
): Promise<Card> {
  const report = await reconcile(services, shop, memberId, { waiting: true });
  const { held } = report;
  const { holdings, links } = await customerOf(services.db, shop, memberId, services.clock());
  const items = holdings
    .toSorted((a, b) => Number(counts(b)) - Number(counts(a)))
    .map((holding) => describeHolding(shop, holding, "buyer"));
  items.push(...unlisted.map(describeUnlisted));
  if (items.length === 0) items.push(nothingYet(shop, links));
  const roles =
    held.length > 0
      ? rich`${joinInline(held.slice(0, ROLES_SHOWN).map((id) => role(id)))}${held.length > ROLES_SHOWN ? ` and ${held.length - ROLES_SHOWN} more` : ""}`
      : [];

  // Without a title, the thanks are the reply's line of plain content.
  const opening = thanks
    ? {
        body: rich`Thank you${holdings.some(counts) ? " for your purchase" : ""}! ${held.length > 0 ? rich`You now have ${roles}.` : ""}\n${intro}`,
      }
    : { title: "Your purchases", body: intro };
  const fields = [{ name: "Your roles", value: [...(thanks ? [] : roles), ...whyNotAll(report, holdings)] }].filter(
    ({ value }) => value.length > 0,
  );
  return paged(
    { ...opening, color: holdings.some(counts) ? COLORS.good : COLORS.info, fields },
    items,
    "purchases:page",
    page,
  );
}

function whyNotAll({ troubles, queuedMs, withheldBy }: RoleReport, holdings: Holding[]): RichText {
  if (troubles.some(({ transient }) => !transient)) return rich`A role could not be changed. Staff have been told.`;
  if (withheldBy && holdings.some(counts))
    return rich`Your roles are on hold while you have ${role(withheldBy)}. They return when staff take it away.`;
  if (troubles.length > 0) return rich`Discord is slow right now. You will get your roles automatically.`;
  return queuedMs === undefined ? [] : rich`Your roles are queued, and will follow in a few seconds.`;
}

function nothingYet(shop: Shop, links: Link[]): RichText {
  if (links.length === 0) {
    const ways = [
      ...(keepsAccounts(shop) ? rich`If you bought on ${accountNames(shop)}, run \`/link\`.` : []),
      ...(keySources(shop).length > 0 ? rich`If you have a license key, enter it with \`/verify\`.` : []),
    ];
    return rich`Nothing yet. This shop knows of no purchase of yours.\n${ways.length > 0 ? ways : "If you bought something, ask staff."}`;
  }
  if (links.some((link) => link.checked_at === null))
    return rich`No purchase is known yet, but your earlier ones could not be read. Ask staff if one is still missing later.`;
  return rich`That account has no paid purchase in this shop. Free downloads do not count.`;
}
