import { sql } from "kysely";
import type { Config } from "../../base/config.ts";
import { OperatorError } from "../../base/problem.ts";
import { writeMeta } from "../meta.ts";
import { applyMigrations, LEDGER_FORMAT } from "../migrate.ts";
import type { LockedStorage } from "../open.ts";
import { deleteRows, updateRows } from "../rows.ts";
import { openDataKey, secretKeyOf } from "../secret-key.ts";
import { type Ledger, SHOP_TABLES, type Tables } from "../tables.ts";
import { createVault } from "../vault.ts";
import type { Header } from "./format.ts";
import type { Backup } from "./read.ts";

const TABLES_WITH_IDS = ["inbox", "events", "deliveries", "audit"];

export function dataKeyOf({ secretKey, sealedDataKey }: Header, config: Config): string {
  const keys = openDataKey(sealedDataKey, secretKey ?? config.SECRET_KEY, config);
  if (keys) return keys.dataKey;
  throw new OperatorError(
    "This backup needs the SECRET_KEY that the bot had when it was made. Nothing was changed. Set it, and run this again.",
  );
}

export async function holdsData({ database: { db }, documents }: LockedStorage): Promise<boolean> {
  for (const table of ["inbox", "events", "links", "claims", "grants", "downloads"] as const) {
    if (await db.selectFrom(table).select("shop_id").limit(1).executeTakeFirst()) return true;
  }
  return (
    (await db.selectFrom("shops").select("id").execute()).length > 1 || (await documents(db, "home").read()) !== null
  );
}

/** Replaces everything in one transaction, so a damaged backup changes nothing. */
export function restoreBackup(
  { database, documents }: LockedStorage,
  config: Config,
  backup: Backup,
  dataKey: string,
): Promise<void> {
  const { ledgerFormat, createdAt } = backup.header;
  return database.exclusively("migrations", async (db) => {
    const oldShops = await db.selectFrom("shops").select("id").execute();
    // The tables are rebuilt as they were when the backup was made, and migrated with the rows in them.
    for (const table of ["shops", ...SHOP_TABLES]) await db.schema.dropTable(table).execute();
    await applyMigrations(db, database.kind, 0, ledgerFormat);
    await db.deleteFrom("shops").execute();
    const settings = new Map<string, string>();

    for await (const record of backup.records()) {
      if ("rows" in record)
        await db
          .insertInto(record.table as keyof Tables)
          .values(record.rows as never)
          .execute();
      else settings.set(record.shop, record.settings);
    }
    if (database.kind === "postgres") await advanceSequences(db);
    await applyMigrations(db, database.kind, ledgerFormat, LEDGER_FORMAT);

    // What was waiting then may have been posted since, so the senders look before they post.
    await updateRows(db, "deliveries", { state: "pending", unconfirmed_since: null }, { unconfirmed_since: createdAt });
    // Refunds may have come since, too.
    await deleteRows(db, "shop_state", { name: ["recheck-due", "recheck"] });
    // And somebody may have been signed out on purpose.
    await db.deleteFrom("sign_ins").execute();
    await writeMeta(db, "data_key", createVault(await secretKeyOf(config)).seal(dataKey));
    for (const [id, text] of settings) await documents(db, id).write(text);
    for (const { id } of oldShops) if (!settings.has(id)) await documents(db, id).remove();
  });
}

async function advanceSequences(db: Ledger): Promise<void> {
  for (const table of TABLES_WITH_IDS) {
    await sql`select setval(pg_get_serial_sequence(${table}, 'id'), max(id)) from ${sql.table(table)}`.execute(db);
  }
}
