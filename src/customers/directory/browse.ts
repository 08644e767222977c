import { type RawBuilder, sql } from "kysely";
import { DAY } from "../../base/clock.ts";
import type { Services } from "../../services.ts";
import type { Shop } from "../../shops/shop.ts";
import { findRow } from "../../storage/rows.ts";
import { type Position, type Slice, sliceOf } from "../../storage/slice.ts";
import type { Ledger } from "../../storage/tables.ts";
import { ALL_PRODUCTS, STATES, type State } from "./listing.ts";
import { customerIdOf, type Profile, profilesOf } from "./profiles.ts";

/** Each has an index that also holds `states`, so no filter reads the table. */
export const ORDERS = {
  newest: { column: "since", rising: false },
  oldest: { column: "since", rising: true },
  name: { column: "name", rising: true },
  "name-reversed": { column: "name", rising: false },
} as const;
export type Order = keyof typeof ORDERS;

export interface Filter {
  product?: string;
  /** All must hold. With a `product`, they are about that one. */
  states: State[];
}

const has = (bits: number) => sql<boolean>`(states & ${sql.lit(bits)}) = ${sql.lit(bits)}`;

function matching(shopId: string, { product = ALL_PRODUCTS, states }: Filter): RawBuilder<boolean> {
  const bits = states.reduce((all, state) => all | STATES[state], 0);
  return sql`shop_id = ${shopId} and product = ${product} ${bits > 0 ? sql`and ${has(bits)}` : sql``}`;
}

const total = (bits = 0): RawBuilder<number> => sql`coalesce(sum(count) filter (where ${has(bits)}), 0)`;

export async function countCustomers(db: Ledger, shopId: string, filter: Filter): Promise<number> {
  const counts = db.selectFrom("directory_counts").where(matching(shopId, filter));
  return (await counts.select(total().as("total")).executeTakeFirstOrThrow()).total;
}

/** A position is a person, so that no name is put in an address. If they are gone, the list starts again. */
export async function browseCustomers(
  { db, clock }: Services,
  shop: Shop,
  filter: Filter & { order: Order },
  asked: Position<string>,
  size: number,
): Promise<Slice<Profile, string>> {
  const { column, rising } = ORDERS[filter.order];
  const person = asked.before ?? asked.after;
  const key = { shop_id: shop.id, product: filter.product ?? ALL_PRODUCTS, person };
  const edge = person === undefined ? undefined : await findRow(db, "directory", key);
  const position = edge ? asked : {};
  const up = rising === (position.before === undefined);
  let query = db.selectFrom("directory").where(matching(shop.id, filter)).select("person");
  if (edge)
    query = query.where(
      sql<boolean>`(${sql.ref(column)}, person) ${up ? sql`>` : sql`<`} (${edge[column]}, ${edge.person})`,
    );
  const direction = up ? "asc" : "desc";
  const rows = await query
    .orderBy(column, direction)
    .orderBy("person", direction)
    .limit(sql.lit(size + 1))
    .execute();
  const slice = sliceOf(rows, size, position, (row) => row.person);
  const ids = slice.rows.map((row) => customerIdOf(row.person));
  return { ...slice, rows: await profilesOf(db, shop, clock(), ids) };
}

export interface Linking {
  buyers: number;
  linked: number;
}

/** Of those who first bought in the `length` UTC days that end with that of `now`, how many have linked. */
export function linkingOf(
  db: Ledger,
  shopId: string,
  { now, length, product }: { now: number; length: number; product?: string },
): Promise<Linking> {
  const today = Math.floor(now / DAY);
  return db
    .selectFrom("directory_counts")
    .where(matching(shopId, { product, states: ["bought"] }))
    .where("day", ">", today - length)
    .where("day", "<=", today)
    .select([total().as("buyers"), total(STATES.member).as("linked")])
    .executeTakeFirstOrThrow();
}
