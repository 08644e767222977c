import { describeHolding } from "../customers/describe.ts";
import { counts, customerOf } from "../customers/holdings.ts";
import type { Link } from "../customers/records.ts";
import { ACCOUNT_NAMES } from "../marketplaces/accounts.ts";
import { type Card, COLORS, type RichText } from "../messages/card.ts";
import { paged } from "../messages/replies.ts";
import { joinInline, rich, role } from "../messages/text/rich.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { reconcile } from "./reconcile.ts";

const ROLES_SHOWN = 40;

/** Brings a member's roles up to date, and shows them what they own. */
export async function standingCard(
  services: Services,
  shop: Shop,
  memberId: string,
  intro: RichText,
  page?: string,
): Promise<Card> {
  const { held, troubles } = await reconcile(services, shop, memberId);
  const { holdings, links } = await customerOf(services.db, shop, memberId, services.clock());
  const items = holdings
    .toSorted((a, b) => Number(counts(b)) - Number(counts(a)))
    .map((holding) => describeHolding(shop, holding, "buyer"));
  if (items.length === 0) items.push(nothingYet(links));
  const roles =
    held.length > 0
      ? rich`${joinInline(held.slice(0, ROLES_SHOWN).map((id) => role(id)))}${held.length > ROLES_SHOWN ? ` and ${held.length - ROLES_SHOWN} more` : ""}`
      : [];
  const delay = troubles.every(({ transient }) => transient)
    ? rich`Discord is slow right now. Your roles will follow by themselves.`
    : rich`A role could not be changed. Staff have been told.`;
  const fields = [{ name: "Your roles", value: troubles.length > 0 ? [...roles, ...delay] : roles }].filter(
    ({ value }) => value.length > 0,
  );
  return paged(
    { title: "Your purchases", color: holdings.some(counts) ? COLORS.good : COLORS.info, body: intro, fields },
    items,
    "purchases:page",
    page,
  );
}

function nothingYet(links: Link[]): RichText {
  if (links.length === 0)
    return rich`Nothing yet. Use \`/link\` for a ${ACCOUNT_NAMES} account, or \`/verify\` for a license key.`;
  if (links.some((link) => link.checked_at === null))
    return rich`No purchase is known yet, but your earlier ones could not be read. Ask staff if one stays missing.`;
  return rich`That account has no paid purchase in this shop. Free downloads do not count.`;
}
