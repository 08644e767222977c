import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pino } from "pino";
import { onTestFinished } from "vitest";
import { openServices } from "../../src/app/open.ts";
import { parseConfig } from "../../src/app/read-config.ts";
import type { Services } from "../../src/services.ts";
import { openShopFor } from "../../src/shops/servers.ts";
import { fileDocuments, rowDocuments } from "../../src/storage/documents.ts";
import { type Ledger, SHOP_TABLES } from "../../src/storage/tables.ts";
import { databaseEnv } from "../support/databases.ts";
import { startOutside } from "../support/outside.ts";
import { administer } from "../support/postgres.ts";
import { WEBHOOK_SECRET } from "../support/webhooks.ts";

export type Env = Record<string, string | undefined>;

/** Settings for storage of this kind that nothing has used yet. */
export async function emptyPlace(kind: string): Promise<Env> {
  const outside = await startOutside();
  onTestFinished(() => outside.close());
  return { ...outside.env.base, ...(await databaseEnv(kind)) };
}

/** Opens the data as one more process would. */
export async function open(env: Env) {
  const { services, close } = await openServices({ config: parseConfig(env), log: pino({ level: "silent" }) });
  onTestFinished(close);
  return { ...services, close };
}

/** All that is stored: each file's bytes, and on PostgreSQL each table's rows. */
export async function contentsOf({ DATA_DIR = "", DATABASE_URL }: Env) {
  const contents: Record<string, string> = {};
  for (const entry of existsSync(DATA_DIR) ? readdirSync(DATA_DIR, { recursive: true, withFileTypes: true }) : []) {
    if (entry.isFile()) contents[entry.name] = readFileSync(join(entry.parentPath, entry.name), "latin1");
  }
  if (!DATABASE_URL) return contents;
  const tables = await administer(DATABASE_URL, "select tablename from pg_tables where schemaname = 'public'");
  const dump = tables.rows.map(({ tablename }) => `select '${tablename}' as name, t::text as row from ${tablename} t`);
  if (dump.length === 0) return contents;
  const { rows } = await administer(DATABASE_URL, `${dump.join(" union all ")} order by 1, 2`);
  for (const { name, row } of rows) contents[name] = (contents[name] ?? "") + row;
  return contents;
}

/** The ledger's rows by table, in a form that is the same on both databases. */
export async function rowsOf(db: Ledger) {
  const tables: Record<string, string[]> = {};
  for (const table of ["shops" as const, ...SHOP_TABLES.filter((name) => name !== "shop_settings")]) {
    const rows = await db.selectFrom(table).selectAll().execute();
    // A running bot keeps rewriting what it reports of its own connections.
    tables[table] = rows
      .filter((row) => !("value" in row && row.name === "connections"))
      .map((row) => JSON.stringify(row))
      .sort();
  }
  return tables;
}

/** A shop's stored settings, to read or write behind the bot's back. */
export function documentOf({ config, db }: Services, shopId: string) {
  return (config.DATABASE_URL ? rowDocuments : fileDocuments(join(config.DATA_DIR, "shops")))(db, shopId);
}

/** Gives the server a shop that accepts the tests' webhooks, and returns its ID. */
export async function addShop(services: Services, serverId: string) {
  const opened = await openShopFor(services, serverId, "0");
  if (opened.status !== "ok") throw new Error(opened.problem.cause);
  await services.shops.edit(opened.shop.id, ({ secrets }) => secrets.polymartWebhookSecrets.push(WEBHOOK_SECRET));
  return opened.shop.id;
}
