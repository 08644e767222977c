import { createWriteStream } from "node:fs";
import { open, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { sql } from "kysely";
import type { Config } from "../../base/config.ts";
import type { Database } from "../database.ts";
import { syncDirectory } from "../durable-file.ts";
import { readMeta } from "../meta.ts";
import { LEDGER_FORMAT } from "../migrate.ts";
import type { Storage } from "../open.ts";
import { type Ledger, SHOP_TABLES } from "../tables.ts";
import { BACKUP_FORMAT, type BackupRecord, type Header } from "./format.ts";

type Row = Record<string, string | number | null>;

/** An event's body can be a megabyte, so a line holds few of them. */
const ROWS_PER_LINE = 100;

/** Reads one moment's state without holding up the bot's writes. Returns the number of rows. */
export async function writeBackup(storage: Storage, config: Config, path: string): Promise<number> {
  const { kind, db: pool } = storage.database;
  const draft = `${path}.${process.pid}.tmp`;
  let rowCount = 0;

  async function* records(db: Ledger): AsyncGenerator<Header | BackupRecord> {
    yield {
      shopbellBackup: BACKUP_FORMAT,
      ledgerFormat: LEDGER_FORMAT,
      createdAt: Date.now(),
      sealedDataKey: (await readMeta(db, "data_key")) ?? "",
      secretKey: config.SECRET_KEY ? undefined : storage.keys.secretKey,
    };
    for (const { id } of await db.selectFrom("shops").select("id").execute()) {
      const settings = await storage.documents(db, id).read();
      if (settings !== null) yield { shop: id, settings };
    }
    for (const table of ["shops", ...SHOP_TABLES.filter((name) => name !== "shop_settings")]) {
      for await (const rows of READERS[kind](db, table)) {
        rowCount += rows.length;
        yield { table, rows };
      }
    }
    yield { end: true, rowCount };
  }

  async function* lines(db: Ledger): AsyncGenerator<string> {
    await sql.raw(kind === "sqlite" ? "begin" : "begin isolation level repeatable read read only").execute(db);
    try {
      for await (const record of records(db)) yield lineOf(record);
    } finally {
      await sql`rollback`.execute(db);
    }
  }

  try {
    await pool
      .connection()
      .execute((db) => pipeline(lines(db), createGzip({ level: 3 }), createWriteStream(draft, { mode: 0o600 })));
    const file = await open(draft, "r+");
    await file.sync().finally(() => file.close());
    await rename(draft, path);
  } finally {
    await rm(draft, { force: true }).catch(() => {});
  }
  await syncDirectory(dirname(path));
  return rowCount;
}

/** JSON leaves Unicode's own line breaks as they are, and some readers end a line at them. */
function lineOf(record: Header | BackupRecord): string {
  return `${JSON.stringify(record).replaceAll("\u2028", "\\u2028").replaceAll("\u2029", "\\u2029")}\n`;
}

const READERS: Record<Database["kind"], (db: Ledger, table: string) => AsyncGenerator<Row[]>> = {
  async *sqlite(db, table) {
    let after = 0;
    while (true) {
      const { rows } =
        await sql<Row>`select rowid as place, * from ${sql.table(table)} where rowid > ${after} order by rowid limit ${ROWS_PER_LINE}`.execute(
          db,
        );
      if (rows.length === 0) return;
      after = Number(rows.at(-1)?.place);
      yield rows.map(({ place: _place, ...row }) => row);
    }
  },
  async *postgres(db, table) {
    await sql`declare backup no scroll cursor for select * from ${sql.table(table)}`.execute(db);
    while (true) {
      const { rows } = await sql<Row>`fetch ${sql.lit(ROWS_PER_LINE)} from backup`.execute(db);
      if (rows.length === 0) break;
      yield rows;
    }
    await sql`close backup`.execute(db);
  },
};
