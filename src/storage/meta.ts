import { findRow, upsert } from "./rows.ts";
import type { Ledger } from "./tables.ts";

type MetaName = "format_version" | "data_key" | "local_url" | "probe";

export async function readMeta(db: Ledger, name: MetaName): Promise<string | undefined> {
  return (await findRow(db, "meta", { name }))?.value;
}

export async function writeMeta(db: Ledger, name: MetaName, value: string): Promise<void> {
  await upsert(db, "meta", { name }, { value });
}
