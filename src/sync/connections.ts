import { recordConnection } from "../customers/connections.ts";
import { type Link, linkOfAccount } from "../customers/records.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inBulk, inShop } from "../shops/transaction.ts";
import { clearly, type Inspection } from "./answers.ts";
import { acquit, lossOfLink } from "./suspicions.ts";

/**
 * Asks again whose Discord an account is connected to, and returns the member's link as it is then. A move counts when
 * the look-ups in both directions agree on it. An account that is connected to nobody is a loss, for the gate.
 */
export async function inspectConnection(
  services: Services,
  shop: Shop,
  link: Link,
  inspection: Inspection,
): Promise<Link | undefined> {
  const { account, marketplace, member_id: memberId } = link;
  const client = services.ask(shop, account);
  const accountOf = (id: string) => clearly(inspection, marketplace, () => client.accountOfMember?.(id));
  const mine = await accountOf(memberId);
  if (mine?.status === "yes" && mine.account === account) {
    await acquit(services.db, shop, account, [lossOfLink(link).product]);
    return link;
  }
  const owner = mine && (await clearly(inspection, marketplace, () => client.memberOfAccount?.(account)));
  if (!mine || !owner) return link;
  const heir = owner.status === "yes" ? owner.memberId : undefined;
  const theirs = heir && heir !== memberId ? await accountOf(heir) : undefined;
  if (heir && !(theirs?.status === "yes" && theirs.account === account)) {
    inspection.unanswered = true;
    return link;
  }

  return inShop(services, shop, async (single) => {
    const tx = inBulk(single, "background" in shop);
    // They may have unlinked, or been erased, while the marketplace was answering.
    if ((await linkOfAccount(tx.db, shop.id, account))?.member_id !== memberId) return undefined;
    const moved = heir !== undefined && !(await recordConnection(tx, heir, { account }));
    const replaced = mine.status === "yes" && !(await recordConnection(tx, memberId, mine));
    if (replaced) return linkOfAccount(tx.db, shop.id, mine.account);
    if (!moved) inspection.losses.push(lossOfLink(link));
    return undefined;
  });
}
