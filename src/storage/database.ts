import type { Lease } from "../base/lanes.ts";
import type { Ledger } from "./tables.ts";

/** What differs between SQLite and PostgreSQL. Everything else is plain Kysely on `db`. */
export interface Database {
  kind: "sqlite" | "postgres";
  db: Ledger;
  /**
   * A transaction that no other of the same name overlaps, in any process. SQLite has one connection, so `work` must
   * use only the handle it is given, and must not wait for the network.
   */
  exclusively<T>(name: string, work: (db: Ledger) => Promise<T>): Promise<T>;
  /** A lock for work that does wait for the network. It ends with its process. */
  tryLease(name: string): Promise<Lease | undefined>;
  /** Hears of other processes' edits to a shop. No ID means that some may have been missed. */
  onShopChanged(listener: (shopId?: string) => void): void;
  /** Sent when the given transaction commits. */
  announceShopChanged(db: Ledger, shopId: string): Promise<void>;
  close(): Promise<void>;
}
