import { join } from "node:path";
import Sqlite from "better-sqlite3";
import pg from "pg";
import type { Outside } from "../../test/support/outside.ts";

/** The first column of each row. */
type Read = (query: string) => Promise<unknown[]>;

export function ledgerOf(outside: Outside): string {
  return join(outside.env.base.DATA_DIR, "ledger.sqlite");
}

/** Looks into a running bot's ledger, on whichever database it is. */
export async function withLedger<T>(outside: Outside, work: (read: Read) => Promise<T>): Promise<T> {
  const { base } = outside.env;
  if (!("DATABASE_URL" in base)) {
    const sqlite = new Sqlite(ledgerOf(outside), { readonly: true });
    return work(async (query) => sqlite.prepare(query).pluck().all()).finally(() => sqlite.close());
  }
  const client = new pg.Client(String(base.DATABASE_URL));
  await client.connect();
  const read: Read = async (text) => (await client.query({ text, rowMode: "array" })).rows.map(([first]) => first);
  return work(read).finally(() => client.end());
}
