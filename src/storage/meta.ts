import type { Ledger } from "./tables.ts";

type MetaName = "format_version" | "data_key" | "local_url" | "probe";

export async function readMeta(db: Ledger, name: MetaName): Promise<string | undefined> {
  const row = await db.selectFrom("meta").select("value").where("name", "=", name).executeTakeFirst();
  return row?.value;
}

export async function writeMeta(db: Ledger, name: MetaName, value: string): Promise<void> {
  await db
    .insertInto("meta")
    .values({ name, value })
    .onConflict((conflict) => conflict.column("name").doUpdateSet({ value }))
    .execute();
}
