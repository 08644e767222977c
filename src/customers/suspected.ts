import type { Selectable } from "kysely";
import type { Ledger, SuspicionsTable } from "../storage/tables.ts";
import { stands } from "./purchases.ts";

/** A loss that was learned by asking, and has not passed the gate in `sync/losses.ts`. */
export interface Suspicion extends Selectable<SuspicionsTable> {
  /** Who would lose it: a member's ID, or an account that nobody has linked. */
  who: string;
  /** Its date was known. */
  expected: boolean;
  /** By a refund, a new purchase or a key entered again, for example. */
  overtaken: boolean;
}

/** Oldest first. `subjects` are accounts and hashes of keys. */
export async function readSuspicions(db: Ledger, shopId: string, subjects?: string[]): Promise<Suspicion[]> {
  const rows = await db
    .selectFrom("suspicions as s")
    .leftJoin("purchases as p", (join) =>
      join
        .onRef("p.shop_id", "=", "s.shop_id")
        .onRef("p.account", "=", "s.subject")
        .onRef("p.product", "=", "s.product"),
    )
    .leftJoin("links as l", (join) => join.onRef("l.shop_id", "=", "s.shop_id").onRef("l.account", "=", "s.subject"))
    .leftJoin("claims as c", (join) => join.onRef("c.shop_id", "=", "s.shop_id").onRef("c.key_hash", "=", "s.subject"))
    .selectAll("s")
    .select(["p.purchased_at", "p.refunded_at", "p.lapsed_at", "p.expires_at", "l.member_id as linked", "l.linked_at"])
    .select(["c.member_id as holder", "c.state", "c.checked_at"])
    .where("s.shop_id", "=", shopId)
    .$if(subjects !== undefined, (query) => query.where("s.subject", "in", subjects ?? []))
    .orderBy("s.first_at")
    .execute();
  return rows.map((row) => {
    const matters =
      row.kind === "key"
        ? row.checked_at === row.basis && (row.state === "valid" || row.state === "provisional")
        : row.kind === "link"
          ? row.linked_at === row.basis
          : stands(row) && !stands({ ...row, lapsed_at: row.basis });
    const expected = row.expires_at !== null && row.expires_at <= row.last_at;
    return { ...row, expected, overtaken: !matters, who: row.holder ?? row.linked ?? row.subject };
  });
}
