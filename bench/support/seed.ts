import { hash } from "node:crypto";
import { closeSync, fsyncSync, openSync } from "node:fs";
import Sqlite from "better-sqlite3";
import { pino } from "pino";
import { openServices } from "../../src/app/open.ts";
import { parseConfig } from "../../src/app/read-config.ts";
import { completeDirectory } from "../../src/customers/directory/listing.ts";
import type { Services } from "../../src/services.ts";
import { ANY_PRODUCT, saveProduct } from "../../src/shops/products.ts";
import { HOME } from "../../src/shops/shop.ts";
import type { Tables } from "../../src/storage/tables.ts";
import type { Outside } from "../../test/support/outside.ts";
import { ledgerOf } from "./ledger.ts";
import { listingOf, PRODUCT_IDS } from "./purchases.ts";

export interface Seeding {
  services: Services;
  outside: Outside;
  sqlite: Sqlite.Database;
  /** Inserts a row of the shop `home`. Every row for one table must have the same columns. */
  add<Table extends keyof Tables>(table: Table, row: { [Column in keyof Tables[Table]]?: unknown }): void;
}

/** Makes a real data directory and fills its ledger in bulk. Returns the role that any of its products earns. */
export async function seed(outside: Outside, ...fillers: ((seeding: Seeding) => void)[]): Promise<string> {
  const roleId = outside.server.addRole().id;
  const setting = { config: parseConfig(outside.env.base), log: pino({ level: "silent" }) };
  const { services, close } = await openServices(setting);
  await services.shops.edit(HOME, (settings) => {
    for (const id of PRODUCT_IDS) saveProduct(settings, { ...listingOf(id), id: `polymart:${id}` });
    settings.roleRules.push({ product: ANY_PRODUCT, roleId });
  });
  await close();

  const sqlite = new Sqlite(ledgerOf(outside)).unsafeMode();
  for (const pragma of ["journal_mode = OFF", "synchronous = OFF", "cache_size = -500000"]) sqlite.pragma(pragma);
  const inserts = new Map<string, Sqlite.Statement>();
  function add(table: string, row: object): void {
    if (!inserts.has(table)) {
      const columns = Object.keys(row);
      const text = `insert into ${table} (shop_id, ${columns}) values ('${HOME}', ${columns.map(() => "?")})`;
      inserts.set(table, sqlite.prepare(text));
    }
    inserts.get(table)?.run(Object.values(row));
  }
  sqlite.transaction(() => {
    for (const fill of fillers) fill({ services, outside, sqlite, add });
  })();
  sqlite.close();
  const filled = await openServices(setting);
  for (const shop of filled.services.shops.all()) await completeDirectory(filled.services, shop);
  await filled.close();
  // Otherwise the system would be writing all this out during the measurements.
  const file = openSync(ledgerOf(outside), "r+");
  fsyncSync(file);
  closeSync(file);
  return roleId;
}

/** Looks random, and is the same on every run. */
export function scrambled(label: string, length: number, encoding: "hex" | "base64url" = "hex"): string {
  return hash("sha256", label, encoding).slice(0, length);
}

export interface Buyer {
  userId: string;
  memberId: string;
  /** Polymart's own ID. */
  productId: string;
  license: string;
}

export function buyerNumber(n: number): Buyer {
  return {
    // Multiplying by a prime scatters the IDs without repeating one.
    userId: String(1 + ((n * 7919) % 9_999_991)),
    memberId: `9${String((n * 104_729) % 99_999_989).padStart(8, "0")}000000000`,
    productId: PRODUCT_IDS[n % PRODUCT_IDS.length] ?? "",
    license: scrambled(`license ${n}`, 20)
      .toUpperCase()
      .replace(/(.{5})(?!$)/g, "$1-"),
  };
}
