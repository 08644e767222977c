import { sql } from "kysely";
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

function matching(db: Ledger, shopId: string, { product = ALL_PRODUCTS, states }: Filter) {
  const bits = states.reduce((all, state) => all | STATES[state], 0);
  const everybody = db.selectFrom("directory").where("shop_id", "=", shopId).where("product", "=", product);
  return bits > 0 ? everybody.where(has(bits)) : everybody;
}

export async function countCustomers(db: Ledger, shopId: string, filter: Filter): Promise<number> {
  const counted = matching(db, shopId, filter).select((eb) => eb.fn.countAll<number>().as("total"));
  return (await counted.executeTakeFirstOrThrow()).total;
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
  let query = matching(db, shop.id, filter).select("person");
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

/** Of those who first bought within these times, how many have linked by now. */
export function linkingOf(
  db: Ledger,
  shopId: string,
  product: string | undefined,
  from: number,
  to: number,
): Promise<Linking> {
  return matching(db, shopId, { product, states: ["bought"] })
    .where("since", ">=", from)
    .where("since", "<", to)
    .select((eb) => [
      eb.fn.countAll<number>().as("buyers"),
      eb.fn.countAll<number>().filterWhere(has(STATES.member)).as("linked"),
    ])
    .executeTakeFirstOrThrow();
}
