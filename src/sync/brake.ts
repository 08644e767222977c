import { HOUR } from "../base/clock.ts";
import { accountLink } from "../marketplaces/accounts.ts";
import { type Card, COLORS } from "../messages/card.ts";
import { STEPS } from "../messages/replies.ts";
import { joinInline, member, rich } from "../messages/text/rich.ts";
import { tellStaff } from "../outbox/enqueue.ts";
import type { Services } from "../services.ts";
import { readState, writeState } from "../shops/state.ts";
import type { ShopTransaction } from "../shops/transaction.ts";

/** What a round of asking learned beside its losses. */
export interface Survey {
  /** How many people it got an answer about. */
  asked?: number;
  /** Products for which some key was just found valid. */
  proven?: Set<string>;
  /** Staff agree to the losses that they were told of. */
  confirmed?: boolean;
  ofEveryone?: boolean;
}

/** From one re-check to the next, which sees the whole shop again. */
const COUNTED_FOR = 6 * HOUR;
const FEW = 3;
const MANY = 50;

/** So many at once points to a wrong API key or a marketplace's fault more than to refunds. */
function isUnusual(losers: number, among: number): boolean {
  return losers >= MANY || (losers >= FEW && losers > among / 5);
}

export const isAccount = (who: string): boolean => who.includes(":");

/**
 * Returns everyone whose losses must wait for staff. Those who are `losing` count together with all who lost something
 * lately, whoever asked. Once the brake holds, it holds until staff confirm or the marketplace takes its answers back.
 */
export async function brake(
  { vault }: Services,
  tx: ShopTransaction,
  { losing, suspected }: { losing: Set<string>; suspected: Set<string> },
  { asked, confirmed, ofEveryone }: Survey,
): Promise<string[]> {
  const { db, shop, now } = tx;
  const before = (await readState(db, shop.id, "held-losses")) ?? [];
  const state = (await readState(db, shop.id, "brake")) ?? { recent: {}, untold: [] };
  const untoldBefore = new Set(state.untold);
  const told = new Set(before.filter((who) => !untoldBefore.has(who)));
  const approved = (who: string): boolean => Boolean(confirmed) && told.has(who) && losing.has(who);
  const losers = [...losing].filter((who) => !approved(who));
  const waiting = before.filter((who) => !approved(who) && (suspected.has(who) || !ofEveryone));

  // Hashed, so that nothing here outlasts a member's erasure.
  const withLosers = (recent: typeof state.recent): typeof state.recent => ({
    ...recent,
    ...Object.fromEntries(losers.map((who) => [vault.fingerprint("loss", who), { at: now, member: !isAccount(who) }])),
  });
  // What staff have just confirmed explains the losses before it too.
  const recent = Object.fromEntries(
    Object.entries(before.some(approved) ? {} : state.recent).filter(([, { at }]) => now - at < COUNTED_FOR),
  );
  const stops =
    losers.length > 0 &&
    (waiting.filter((who) => suspected.has(who)).length >= FEW ||
      isUnusual(losers.length, asked ?? Number.POSITIVE_INFINITY) ||
      (await isUnusualLately(tx, Object.values(withLosers(recent)))));

  const held = stops ? [...new Set([...waiting, ...losers])] : waiting.filter((who) => !losing.has(who));
  let untold = held.filter((who) => !told.has(who));
  // Losses that trickle in are told of when they have doubled, and not one by one.
  if (untold.length > 0 && (ofEveryone || untold.length >= held.length / 2)) {
    const total = Math.max(held.length, (ofEveryone && asked) || (await headcount(tx)).members);
    await tellStaff(tx, heldCard(held, total));
    untold = [];
  }
  await writeState(db, shop.id, "held-losses", held);
  await writeState(db, shop.id, "brake", { recent: stops ? recent : withLosers(recent), untold });
  return held;
}

/** Members are also counted by themselves, since thousands of buyers who never linked would hide them. */
async function isUnusualLately(tx: ShopTransaction, losers: { member: boolean }[]): Promise<boolean> {
  if (losers.length < FEW) return false;
  const { members, everyone } = await headcount(tx);
  return isUnusual(losers.length, everyone) || isUnusual(losers.filter((loser) => loser.member).length, members);
}

async function headcount({ db, shop }: ShopTransaction): Promise<{ members: number; everyone: number }> {
  const from = (table: "links" | "claims" | "purchases") =>
    db.selectFrom(table as "links").where("shop_id", "=", shop.id);
  const members = from("links").select("member_id as who").union(from("claims").select("member_id as who"));
  const unlinked = from("purchases").select("account as who").except(from("links").select("account as who"));
  const size = async (people: typeof members): Promise<number> => {
    const counted = db.selectFrom(people.as("people")).select((eb) => eb.fn.countAll<number>().as("size"));
    return (await counted.where("who", "!=", "").executeTakeFirstOrThrow()).size;
  };
  const linked = await size(members);
  return { members: linked, everyone: linked + (await size(unlinked)) };
}

export function heldCard(held: string[], total: number): Card {
  const some = joinInline(held.slice(0, 20).map((who) => (isAccount(who) ? accountLink(who) : member(who))));
  const howMany = held.some(isAccount) ? `${held.length} of your buyers` : `${held.length} of ${total} members`;
  return {
    title: "A re-check stopped before removing roles",
    color: COLORS.warning,
    body: rich`The marketplace says that ${howMany} no longer own what they had. So many losses within a few hours are unusual, so nothing was taken from them.\n${some}${held.length > 20 ? " and more" : ""}\n\nCheck a few with \`/customer lookup\`, and the API key with \`/doctor\`. If it is right, confirm below or run \`/role sync confirm:true\`.`,
    buttons: [{ label: "Check again and remove their roles", step: STEPS.confirmSync, style: "danger" }],
  };
}
