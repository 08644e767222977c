import { type SelectQueryBuilder, sql } from "kysely";

/** Where a page starts, as the ID next to it. A page costs the same at any depth. */
export interface Position<Id> {
  before?: Id;
  after?: Id;
}

/** `before` and `after` lead to the neighbouring pages, if there are any. */
export interface Slice<Row, Id> extends Position<Id> {
  rows: Row[];
}

/** `fetched` runs away from the position, and holds one row more than `size` if there is more in that direction. */
export function sliceOf<Row, Id>(
  fetched: Row[],
  size: number,
  position: Position<Id>,
  idOf: (row: Row) => Id,
): Slice<Row, Id> {
  const backwards = position.before !== undefined;
  const rows = backwards ? fetched.slice(0, size).reverse() : fetched.slice(0, size);
  const more = fetched.length > size;
  const [first, last] = [rows[0], rows.at(-1)];
  const hasPrevious = backwards ? more : position.after !== undefined;
  return {
    rows,
    before: first !== undefined && hasPrevious ? idOf(first) : undefined,
    after: last !== undefined && (backwards || more) ? idOf(last) : undefined,
  };
}

/** One page of a query on a table with a serial ID, newest first. */
export async function newestFirst<Tables, Name extends keyof Tables, Row extends { id: number }>(
  query: SelectQueryBuilder<Tables, Name, Row>,
  position: Position<number>,
  size: number,
): Promise<Slice<Row, number>> {
  const { before, after } = position;
  const id = sql.ref<number>("id");
  const bounded =
    before !== undefined ? query.where(id, ">", before) : after !== undefined ? query.where(id, "<", after) : query;
  const rows = await bounded
    .orderBy(id, before === undefined ? "desc" : "asc")
    .limit(size + 1)
    .execute();
  return sliceOf(rows as Row[], size, position, (row) => row.id);
}
