import { readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import type { Adapter } from "lowdb";
import { hasCode } from "../base/problem.ts";
import { decodeTextFile } from "../base/text.ts";
import { writeDurably } from "./durable-file.ts";
import { deleteRows, upsert } from "./rows.ts";
import type { Ledger } from "./tables.ts";

/** One shop's settings as text: a file beside SQLite, or a row in PostgreSQL. */
export interface Document extends Adapter<string> {
  /** How to name it to the operator. */
  location: string;
  remove(): Promise<void>;
}

/** `db` is the transaction that holds the shop's lock, which is what keeps concurrent edits from being lost. */
export type Documents = (db: Ledger, shopId: string) => Document;

export function fileDocuments(directory: string): Documents {
  return (_db, shopId) => {
    const path = join(directory, `${shopId}.json`);
    return {
      location: path,
      read: () =>
        readFile(path).then(decodeTextFile, (error) => (hasCode(error, "ENOENT") ? null : Promise.reject(error))),
      write: (text) => writeDurably(path, text),
      remove: () => rm(path, { force: true }),
    };
  };
}

export const rowDocuments: Documents = (db, shopId) => ({
  location: `The row '${shopId}' of the table shop_settings`,
  async read() {
    const query = db.selectFrom("shop_settings").select("document").where("shop_id", "=", shopId);
    return (await query.executeTakeFirst())?.document ?? null;
  },
  write: (document) => upsert(db, "shop_settings", { shop_id: shopId }, { document }),
  remove: async () => void (await deleteRows(db, "shop_settings", { shop_id: shopId })),
});
