import { type QueryResult, sql } from "kysely";
import type { Ledger } from "./tables.ts";

/** SQL with a `?` for each value. Kysely's builder takes longer to write a simple query than SQLite takes to run it. */
export interface Statement {
  text: string;
  values: unknown[];
}

export function run<Row>(db: Ledger, { text, values }: Statement): Promise<QueryResult<Row>> {
  return sql<Row>(text.split("?") as never, ...values).execute(db);
}

/** Only the code's own names may become part of a statement. */
export function quoted(name: string): string {
  if (!/^\w+$/.test(name)) throw new TypeError(`"${name}" is not the name of a table or a column.`);
  return `"${name}"`;
}

const marks = (count: number): string => `(${Array(count).fill("?").join()})`;

export const given = (row: object): [string, unknown][] =>
  Object.entries(row).filter(([, value]) => value !== undefined);

export function where(match: object): Statement {
  const values: unknown[] = [];
  const tests = given(match).map(([column, value]) => {
    if (value === null) return `${quoted(column)} is null`;
    const any = Array.isArray(value) ? value : [value];
    values.push(...any);
    return any.length === 0 ? "false" : `${quoted(column)} ${any.length === 1 ? "= ?" : `in ${marks(any.length)}`}`;
  });
  return { text: `where ${tests.join(" and ") || "true"}`, values };
}

/** A column that only some of the rows have is null in the others. */
export function insert(table: string, rows: object[], ending: string): Statement {
  const named = new Set<string>();
  for (const row of rows) for (const [column] of given(row)) named.add(column);
  const columns = [...named];
  const values: unknown[] = [];
  for (const row of rows) for (const column of columns) values.push(Reflect.get(row, column) ?? null);
  const tuples = Array(rows.length).fill(marks(columns.length));
  return { text: `insert into ${quoted(table)} (${columns.map(quoted)}) values ${tuples} ${ending}`, values };
}
