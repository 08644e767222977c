import { setImmediate as nextTurn } from "node:timers/promises";
import type { Expression, ExpressionBuilder, Insertable, Kysely, Selectable, SqlBool, Updateable } from "kysely";
import { sql } from "kysely";
import type { Ledger, Tables } from "./tables.ts";
import { SHOP_TABLES } from "./tables.ts";

// The commonest queries. In a `match`, a list means any of its values, and a read does not compare undefined.

type Table = keyof Tables;
type Row<Name extends Table> = Selectable<Tables[Name]>;
export type Match<Name extends Table> = { [Column in keyof Row<Name>]?: Row<Name>[Column] | Row<Name>[Column][] };

type Order<Name extends Table> = { [By in "orderBy" | "newestBy"]?: keyof Row<Name> & string } & { limit?: number };
type AnyTables = Record<string, Record<string, unknown>>;

/** Kysely cannot type a query on a table that is itself a parameter, so the signatures below do. */
export function untyped(db: Ledger): Kysely<AnyTables> {
  return db as never;
}

function matching(match: object): (eb: ExpressionBuilder<AnyTables, string>) => Expression<SqlBool> {
  const given = Object.entries(match).filter(([, value]) => value !== undefined);
  return (eb) =>
    eb.and(
      given.map(([column, value]) => eb(column, Array.isArray(value) ? "in" : value === null ? "is" : "=", value)),
    );
}

/** In a write, a value that is missing by mistake would otherwise reach every row. */
function complete(match: object): object {
  const missing = Object.entries(match).find(([, value]) => value === undefined);
  if (missing) throw new TypeError(`A write has no value to match for ${missing[0]}.`);
  return match;
}

export function findRows<Name extends Table>(
  db: Ledger,
  table: Name,
  match: Match<Name>,
  { orderBy, newestBy, limit }: Order<Name> = {},
): Promise<Row<Name>[]> {
  let query = untyped(db).selectFrom<string>(table).selectAll().where(matching(match));
  if (orderBy || newestBy) query = query.orderBy(orderBy ?? newestBy ?? "", newestBy ? "desc" : "asc");
  // Written into the statement, since SQLite plans a query anew whenever its limit is bound.
  return (limit ? query.limit(sql.lit(limit)) : query).execute() as never;
}

export async function findRow<Name extends Table>(
  db: Ledger,
  table: Name,
  match: Match<Name>,
  order?: Order<Name>,
): Promise<Row<Name> | undefined> {
  return (await findRows(db, table, match, { ...order, limit: 1 }))[0];
}

/** False if no row matched. */
export async function updateRows<Name extends Table>(
  db: Ledger,
  table: Name,
  match: Match<Name>,
  change: Updateable<Tables[Name]>,
): Promise<boolean> {
  const query = untyped(db)
    .updateTable<string>(table)
    .set(change as never);
  return (await query.where(matching(complete(match))).executeTakeFirst()).numUpdatedRows > 0;
}

export async function deleteRows<Name extends Table>(db: Ledger, table: Name, match: Match<Name>): Promise<boolean> {
  const query = untyped(db).deleteFrom<string>(table);
  return (await query.where(matching(complete(match))).executeTakeFirst()).numDeletedRows > 0;
}

/** Leaves alone the rows that are there already. */
export async function insertNew<Name extends Table>(
  db: Ledger,
  table: Name,
  ...rows: Insertable<Tables[Name]>[]
): Promise<void> {
  const query = untyped(db)
    .insertInto<string>(table)
    .values(rows as never);
  if (rows.length > 0) await query.onConflict((conflict) => conflict.doNothing()).execute();
}

/** Inserts the row, or sets the columns of `change` in the one that has this `key`. */
export async function upsert<Name extends Table, const Key extends Partial<Row<Name>>>(
  db: Ledger,
  table: Name,
  key: Key,
  change: Omit<Insertable<Tables[Name]>, keyof Key>,
): Promise<void> {
  await untyped(db)
    .insertInto<string>(table)
    .values({ ...key, ...change })
    .onConflict((conflict) => conflict.columns(Object.keys(key)).doUpdateSet(change as never))
    .execute();
}

/** Repeats a write of limited size until it changes nothing, and lets other work run in between. */
export async function inBatches(stopping: AbortSignal, batch: () => Promise<bigint>): Promise<void> {
  while (!stopping.aborted && (await batch()) > 0) await nextTurn();
}

/** Removes a shop from every table at once. */
export async function dropShopRows(db: Ledger, id: string): Promise<void> {
  for (const table of SHOP_TABLES) await db.deleteFrom(table).where("shop_id", "=", id).execute();
}
