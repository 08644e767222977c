import type { Claim } from "../customers/keys/claims.ts";
import { settleClaim } from "../customers/keys/claims.ts";
import type { Card } from "../messages/card.ts";
import { COLORS } from "../messages/card.ts";
import { STEPS } from "../messages/replies.ts";
import { joinInline, member, rich } from "../messages/text/rich.ts";
import { tellStaff } from "../outbox/enqueue.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { readState, writeState } from "../shops/state.ts";
import type { ShopTransaction } from "../shops/transaction.ts";
import { inShop } from "../shops/transaction.ts";

/** Something that a marketplace, when asked, says a member no longer owns. It is a suspicion until `applyLosses` agrees. */
export interface Loss {
  memberId: string;
  product: string;
  /** A wrong credential would bring the same answer, so this alone proves little. */
  weak?: boolean;
  apply(tx: ShopTransaction): Promise<void>;
}

/** What a pass over every customer learned beside its losses. */
interface Survey {
  total: number;
  unanswered: number;
  /** Products for which some key was just found valid. */
  proven: Set<string>;
  /** Staff have seen the losses that the last pass held back. */
  confirmed?: boolean;
}

export function lossOfKey(claim: Claim, weak?: boolean): Loss {
  return { memberId: claim.member_id, product: claim.product, weak, apply: (tx) => settleClaim(tx, claim, "invalid") };
}

/** So many at once points to a wrong API key or a marketplace's fault more than to refunds. */
function isUnusual(losers: number, members: number): boolean {
  return losers >= 50 || (losers >= 3 && losers > members / 5);
}

/** The one gate for every loss that was learned by asking. Returns the members whose losses the brake held back. */
export async function applyLosses(services: Services, shop: Shop, losses: Loss[], survey?: Survey): Promise<string[]> {
  const believed = losses.filter((loss) => !loss.weak || survey?.proven.has(loss.product));
  const held = survey ? await brake(services, shop, believed, survey) : [];
  for (const loss of believed) if (!held.includes(loss.memberId)) await inShop(services, shop, loss.apply);
  return held;
}

function brake(services: Services, shop: Shop, losses: Loss[], survey: Survey): Promise<string[]> {
  return inShop(services, shop, async (tx) => {
    const heldBefore = new Set(await readState(tx.db, shop.id, "held-losses"));
    const losers = new Set(losses.map((loss) => loss.memberId));
    const unapproved = [...losers].filter((memberId) => !(survey.confirmed && heldBefore.has(memberId)));
    const held = isUnusual(unapproved.length, survey.total - survey.unanswered) ? unapproved : [];
    await writeState(tx.db, shop.id, "held-losses", held);
    if (held.some((memberId) => !heldBefore.has(memberId))) await tellStaff(tx, heldCard(held, survey.total));
    return held;
  });
}

export function heldCard(held: string[], total: number): Card {
  const some = joinInline(held.slice(0, 20).map(member));
  return {
    title: "A re-check stopped before removing roles",
    color: COLORS.warning,
    body: rich`The marketplace says that ${held.length} of ${total} members no longer own what they had. That is unusual, so nothing was taken from them.\n${some}${held.length > 20 ? " and more" : ""}\n\nCheck a few with \`/customer lookup\`, and the API key with \`/doctor\`. If it is right, confirm below or run \`/role sync confirm:true\`.`,
    buttons: [{ label: "Check again and remove their roles", step: STEPS.confirmSync, style: "danger" }],
  };
}
