import { SECOND } from "../../base/clock.ts";
import type { Card, RichText } from "../../messages/card.ts";
import { joinInline, member, rich } from "../../messages/text/rich.ts";
import type { Delivery } from "../../outbox/deliver.ts";
import { amendCard } from "../../outbox/enqueue.ts";
import type { Services } from "../../services.ts";
import type { Shop } from "../../shops/shop.ts";
import { inShop, type ShopTransaction } from "../../shops/transaction.ts";
import { deleteRows, findRow, findRows } from "../../storage/rows.ts";
import type { Ledger } from "../../storage/tables.ts";
import { roleMention } from "../audit-words.ts";
import { changesOf, type Gathering, gatheringsOf, type RoleChange } from "./gather.ts";

/** Outlasts Discord's limit on role changes. After that the message goes, and a late change gets a line of its own. */
const LONGEST_WAIT = 90 * SECOND;
/** A change that failed is waited for through its first quick retries only. */
const RETRIES = { most: 4, within: 10 * SECOND };

/** For the end of a reconciliation: lets go the member's messages that have nothing more to wait for. */
export async function releaseMessages(services: Services, shop: Shop, memberId: string): Promise<void> {
  if ((await gatheringsOf(services.db, shop.id, memberId)).length === 0) return;
  await inShop(services, shop, async (tx) => {
    for (const gathering of await gatheringsOf(tx.db, shop.id, memberId))
      if (!(await expectsMore(tx.db, gathering, tx.now))) await release(tx, gathering);
  });
}

export async function releaseAtOnce(tx: ShopTransaction, memberId: string): Promise<void> {
  for (const gathering of await gatheringsOf(tx.db, tx.shop.id, memberId)) await release(tx, gathering);
}

/**
 * For the outbox: how many of these deliveries, from the first, gather nothing. If the first has waited enough, it is
 * released, and must be read again. Time before `startedAt` does not count, since no role could change then.
 */
export async function countComplete(
  services: Services,
  shop: Shop,
  deliveries: Delivery[],
  startedAt: number,
): Promise<number> {
  const open = await findRows(services.db, "gatherings", { ref: deliveries.map(({ ref }) => ref) });
  const complete = deliveries.findIndex(({ ref }) => open.some((gathering) => gathering.ref === ref));
  const [first] = deliveries;
  if (complete !== 0 || !first) return complete < 0 ? deliveries.length : complete;
  await inShop(services, shop, async (tx) => {
    const overdue = tx.now >= Math.max(first.created_at, startedAt) + LONGEST_WAIT;
    for (const gathering of await findRows(tx.db, "gatherings", { ref: first.ref })) {
      // A message of roles alone was begun by a reconciliation, which releases it and may have no job to show for it.
      if (overdue || (gathering.news !== "roles" && !(await expectsMore(tx.db, gathering, tx.now))))
        await release(tx, gathering);
    }
  });
  return 0;
}

async function expectsMore(db: Ledger, { shop_id, member_id, news }: Gathering, now: number): Promise<boolean> {
  if (news === "unread-link" && (await findRow(db, "links", { shop_id, member_id, checked_at: null }))) return true;
  const job = await findRow(db, "role_jobs", { shop_id, member_id, bulk: 0 });
  return job !== undefined && job.attempts <= RETRIES.most && job.due_at < now + RETRIES.within;
}

async function release(tx: ShopTransaction, gathering: Gathering): Promise<void> {
  const { shop_id, member_id, ref, delivery_id: id, news } = gathering;
  await deleteRows(tx.db, "gatherings", { ref, member_id });
  const unfinished = await findRow(tx.db, "role_jobs", { shop_id, member_id, bulk: 0 });
  await amendCard(tx, { id, ref }, member_id, (card) => {
    const ofEvent = news === "purchase" || news === "refund";
    const who =
      ofEvent || news === "roles" || mentionsAnother(card, member_id) ? rich`${member(member_id)}` : rich`They`;
    const words = describeChanges(tx.shop, who, changesOf(gathering));
    if (unfinished)
      words.push(rich`The roles of ${member(member_id)} are not all changed yet. Shopbell will try again.`);
    if (words.length === 0 && news === "refund") words.push(rich`No role was taken from ${who}.`);
    if (words.length === 0) return undefined;
    const told = joinInline(words, " ");
    if (ofEvent) return { body: [], fields: [{ name: "Roles", value: [...(card.fields?.[0]?.value ?? []), ...told] }] };
    return { ...card, body: [...card.body.slice(0, -1), ...continued(card.body.slice(-1), told)] };
  });
}

/** "They" would be unclear where a line is about two members. Whoever of the staff did it comes last, and is not one. */
function mentionsAnother({ body }: Card, memberId: string): boolean {
  const subjects = body.map((line) => ("spans" in line ? line.spans.find((span) => "mention" in span) : undefined));
  return subjects.some((span) => span && span.id !== memberId);
}

function continued(line: RichText, more: RichText): RichText {
  if (line.length === 0) return more;
  const last = line.flatMap((each) => ("spans" in each ? each.spans : [])).at(-1);
  return joinInline([line, more], last && "text" in last && /[.!?]$/.test(last.text) ? " " : ". ");
}

function describeChanges(shop: Shop, who: RichText, changes: RoleChange[]): RichText[] {
  const sentences: Record<RoleChange["action"], (roles: RichText) => RichText> = {
    "role-removed": (roles) => rich`${who} lost ${roles}.`,
    "role-given": (roles) => rich`${who} got ${roles}.`,
    "role-withheld": (roles) => rich`Withheld, because another role suspends it: ${roles}.`,
  };
  return Object.entries(sentences).flatMap(([action, sentence]) => {
    const roles = changes.filter((change) => change.action === action).map(({ roleId }) => roleMention(shop, roleId));
    return roles.length > 0 ? [sentence(joinInline(roles))] : [];
  });
}
