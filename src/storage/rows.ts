import { setImmediate as nextTurn } from "node:timers/promises";
import type { Insertable, Kysely, Selectable, Updateable } from "kysely";
import type { Ledger, Tables } from "./tables.ts";
import { SHOP_TABLES } from "./tables.ts";

// The commonest queries. In a `match`, a column that is undefined is not compared.

type Table = keyof Tables;
type Row<Name extends Table> = Selectable<Tables[Name]>;
export type Match<Name extends Table> = Partial<Row<Name>>;

/** Kysely cannot type a query on a table that is itself a parameter, so the signatures below do. */
export function untyped(db: Ledger): Kysely<Record<string, Record<string, unknown>>> {
  return db as never;
}

export function findRows<Name extends Table>(db: Ledger, table: Name, match: Match<Name>): Promise<Row<Name>[]> {
  return untyped(db)
    .selectFrom<string>(table)
    .selectAll()
    .where((eb) => eb.and(match as never))
    .execute() as never;
}

/** For a match on a unique key. */
export async function findRow<Name extends Table>(
  db: Ledger,
  table: Name,
  match: Match<Name>,
): Promise<Row<Name> | undefined> {
  return (await findRows(db, table, match))[0];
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
  return (await query.where((eb) => eb.and(match as never)).executeTakeFirst()).numUpdatedRows > 0;
}

export async function deleteRows<Name extends Table>(db: Ledger, table: Name, match: Match<Name>): Promise<boolean> {
  const query = untyped(db).deleteFrom<string>(table);
  return (await query.where((eb) => eb.and(match as never)).executeTakeFirst()).numDeletedRows > 0;
}

/** Inserts the row, or sets the columns of `change` in the one that has this `key`. */
export async function upsert<Name extends Table, const Key extends Match<Name>>(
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
