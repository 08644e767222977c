import { sql } from "kysely";
import type { Services } from "../../services.ts";
import type { Shop } from "../../shops/shop.ts";
import { findRows } from "../../storage/rows.ts";
import { type Position, type Slice, sliceOf } from "../../storage/slice.ts";
import type { Ledger } from "../../storage/tables.ts";
import { factsOf } from "../facts.ts";
import { withHeldLosses } from "../held-losses.ts";
import { customerIn, formerHoldings, type Holding, purchasesIn } from "../holdings.ts";
import { memberSubject } from "../records.ts";
import { storedNames } from "./names.ts";

/** Customers are known by an account, by a Discord member, or once they have linked by both. */
export type Side = "user" | "member";

export interface CustomerId {
  side: Side;
  id: string;
}

export interface Profile extends CustomerId {
  memberId?: string;
  memberName?: string;
  accounts: { account: string; username?: string; linked_at?: number }[];
  holdings: Holding[];
}

const COLUMNS = { user: "account", member: "member_id" };
const TABLES = { user: ["purchases", "links"], member: ["links", "claims", "grants"] } as const;

/** In order of ID. Each table gives at most a page, straight from its index. */
export async function listCustomers(
  db: Ledger,
  shopId: string,
  side: Side,
  position: Position<string>,
  size: number,
): Promise<Slice<string, string>> {
  const column = sql.ref(COLUMNS[side]);
  const { before, after = "" } = position;
  const range = before === undefined ? sql`${column} > ${after}` : sql`${column} > '' and ${column} < ${before}`;
  const firstFew = sql`order by 1 ${before === undefined ? sql`asc` : sql`desc`} limit ${size + 1}`;
  const parts = TABLES[side].map(
    (table) => sql`select id from (
      select distinct ${column} as id from ${sql.table(table)} where shop_id = ${shopId} and ${range} ${firstFew}
    ) as part`,
  );
  const { rows } = await sql<{ id: string }>`${sql.join(parts, sql` union `)} ${firstFew}`.execute(db);
  const ids = rows.map((row) => row.id);
  return sliceOf(ids, size, position, (id) => id);
}

/** Whether the shop has any record of them. */
export async function isKnown(db: Ledger, shopId: string, { side, id }: CustomerId): Promise<boolean> {
  const tables = [...TABLES[side], "audit", side === "user" ? "downloads" : "justified_roles"];
  const records = tables.map(
    (table) =>
      sql`exists (select 1 from ${sql.table(table)} where shop_id = ${shopId} and ${sql.ref(COLUMNS[side])} = ${id})`,
  );
  records.push(sql`exists (select 1 from names where shop_id = ${shopId} and kind = ${side} and id = ${id})`);
  const { rows } = await sql`select 1 where ${sql.join(records, sql` or `)}`.execute(db);
  return rows.length > 0;
}

/** All that staff see of one customer. A linked one has the same profile from either side. */
export async function profileOf({ db, clock }: Services, shop: Shop, customer: CustomerId): Promise<Profile> {
  const [profile = { ...customer, accounts: [], holdings: [] }] = await profilesOf(db, shop, clock(), [customer]);
  if (profile.memberId) profile.holdings.push(...(await formerHoldings(db, shop, profile.memberId)));
  const [marked = profile] = await withHeldLosses(db, shop.id, [profile]);
  return marked;
}

/** In the order given, and each person once. Takes a few hundred at most. */
export async function profilesOf(db: Ledger, shop: Shop, now: number, customers: CustomerId[]): Promise<Profile[]> {
  const idsOf = (side: Side, among: CustomerId[]): string[] =>
    among.flatMap((each) => (each.side === side ? each.id : []));
  const asked = idsOf("user", customers);
  const links = asked.length > 0 ? await findRows(db, "links", { shop_id: shop.id, account: asked }) : [];
  const members = new Map(links.map((link) => [link.account, memberSubject(link.member_id)]));
  const people = [...new Set(customers.map((each) => members.get(each.id) ?? subjectOf(each)))].map(customerIdOf);

  const [memberIds, unlinked] = [idsOf("member", people), idsOf("user", people)];
  const facts = await factsOf(db, shop.id, memberIds, unlinked);
  const linked = memberIds.flatMap(facts.linksOf).map(({ account }) => account);
  const usernames = await storedNames(db, shop.id, "user", [...linked, ...unlinked]);
  const memberNames = await storedNames(db, shop.id, "member", memberIds);
  return people.map(({ side, id }) => {
    if (side === "user")
      return {
        side,
        id,
        accounts: [{ account: id, username: usernames.get(id) }],
        holdings: purchasesIn(facts, shop, id),
      };
    const { links, holdings } = customerIn(facts, shop, id, now);
    const accounts = links.map(({ account, linked_at }) => ({ account, linked_at, username: usernames.get(account) }));
    return { side, id, memberId: id, memberName: memberNames.get(id), accounts, holdings };
  });
}

/** What they go by in the server, or else on a marketplace. */
export function nameOf({ memberName, accounts }: Profile): string | undefined {
  return memberName ?? accounts.find(({ username }) => username)?.username;
}

/** One word for a member or an account, as bars and the directory store it. */
export function subjectOf({ side, id }: CustomerId): string {
  return side === "member" ? memberSubject(id) : id;
}

export function customerIdOf(subject: string): CustomerId {
  const prefix = memberSubject("");
  return subject.startsWith(prefix)
    ? { side: "member", id: subject.slice(prefix.length) }
    : { side: "user", id: subject };
}
