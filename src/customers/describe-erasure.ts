import { accountLink } from "../marketplaces/accounts.ts";
import { marketplaceOf, marketplacesWith } from "../marketplaces/index.ts";
import type { RichText } from "../messages/card.ts";
import { count } from "../messages/replies.ts";
import { bullets, rich } from "../messages/text/rich.ts";
import { hasCredential, type Shop, sellsOn } from "../shops/shop.ts";
import { deletesAnything, type Erasure } from "./erasure.ts";

type Line = RichText | false;

const present = (lines: Line[]): RichText[] => lines.filter((line) => line !== false);

function section(heading: RichText, lines: Line[]): RichText {
  return lines.some(Boolean) ? [...heading, ...bullets(present(lines))] : [];
}

/** Exactly what goes and what stays for this member, before they confirm or after. */
export function describeErasure(shop: Shop, erasure: Erasure, when: "before" | "after"): RichText {
  const kept = section(rich`**This stays:**`, staying(shop, erasure));
  if (!deletesAnything(erasure))
    return [...rich`There is nothing to delete under your Discord account in this shop.`, ...kept];
  const heading = when === "before" ? rich`**This will be deleted:**` : rich`**This is deleted:**`;
  return [...section(heading, going(erasure)), ...kept, ...wayBack(shop, erasure)];
}

function going({ goes: { accounts, purchases, keys, grants, history, name } }: Erasure): Line[] {
  return [
    ...accounts.map(
      (account) =>
        rich`Your link to ${accountLink(account)}, your name there, and ${marketplaceOf(account).name}'s messages about you.`,
    ),
    purchases.length > 0 && rich`${count(purchases.length, "purchase")}.`,
    keys.length > 0 && rich`${count(keys.length, "license key")}.`,
    grants > 0 && rich`${count(grants, "product")} that staff granted you.`,
    name && rich`Your Discord name.`,
    history && rich`Your history in this shop.`,
    accounts.length + keys.length + grants > 0 && rich`The roles that you had for these.`,
  ];
}

function staying(shop: Shop, erasure: Erasure): Line[] {
  const { refunds, revocations, endedKeys, downloaders, licenses, roles } = erasure.stays;
  const linked = erasure.goes.accounts.map((account) => marketplaceOf(account).id);
  const unlinked = marketplacesWith("accounts").filter((each) => sellsOn(shop, each) && !linked.includes(each.id));
  return [
    ...unlinked.map(
      ({ name }) =>
        rich`Any purchases and downloads under your ${name} account, because you are not linked to it. To delete those purchases, \`/link\` it and run \`/privacy delete\` again.`,
    ),
    refunds.length > 0 &&
      rich`${count(refunds.length, "purchase that was", "purchases that were")} refunded or removed at some time, with the account's ID, so that this cannot be undone.`,
    revocations > 0 &&
      rich`${count(revocations, "revocation")} by staff, with your Discord and account IDs and the reason, so that this cannot be undone.`,
    endedKeys.length > 0 &&
      rich`A hash of ${count(endedKeys.length, "refunded or revoked key")}, tied to nobody, so that nobody enters it again.`,
    ...downloaders.map(
      (account) =>
        rich`The record of your downloads, which ties each file's mark to ${accountLink(account).text}, so that a leaked file can still be traced. It holds neither your name nor your Discord ID.`,
    ),
    licenses && rich`A hash of the licenses in those downloads. Only somebody who links that account can enter them.`,
    roles &&
      rich`A hash of your Discord ID with the roles that you had, so that Shopbell can take them again if you get them back without a purchase.`,
    deletesAnything(erasure) && rich`Messages already posted in the staff channel, and the seller's backups.`,
  ];
}

function wayBack(shop: Shop, { goes, stays }: Erasure): RichText {
  const sources = new Set(goes.purchases.map(({ account }) => marketplaceOf(account)));
  return present([
    ...[...sources].map(({ name, apiKey }) =>
      hasCredential(shop, apiKey)
        ? rich`\`/link\` can bring your ${name} purchases back.`
        : rich`This shop cannot read past purchases from ${name}, so linking again will **not** bring them back. You would have to ask staff.`,
    ),
    goes.keys.length > stays.endedKeys.length && rich`To use a deleted key again, enter it with \`/verify\`.`,
    goes.grants > 0 && rich`Only staff can grant a product again.`,
  ]).flat();
}
