import { setImmediate as nextTurn } from "node:timers/promises";
import type { Services } from "../../services.ts";
import type { Shop } from "../../shops/shop.ts";
import { inShop } from "../../shops/transaction.ts";
import { findRows } from "../../storage/rows.ts";
import type { Ledger } from "../../storage/tables.ts";
import { type Named, rememberNames } from "./names.ts";

const MEMBERS_PER_TURN = 500;

/** Keeps the Discord names of those who are customers. A passer-by's is not stored, nor an erased member's again. */
export async function noteMemberNames(services: Services, shop: Shop, members: Named[]): Promise<void> {
  for (let from = 0; from < members.length; from += MEMBERS_PER_TURN) {
    if (from > 0) await nextTurn();
    const changed = await withNewNames(services.db, shop.id, "member", members.slice(from, from + MEMBERS_PER_TURN));
    const ids = changed.map(({ id }) => id);
    if (ids.length === 0 || (await onRecord(services.db, shop.id, ids)).size === 0) continue;
    await inShop(services, shop, async (tx) => {
      const customers = await onRecord(tx.db, shop.id, ids);
      await rememberNames(
        tx,
        "member",
        changed.filter(({ id }) => customers.has(id)),
      );
    });
  }
}

/** Staff are named in the audit log, whether or not they are customers. */
export async function noteStaffName(
  services: Services,
  shop: Shop,
  kind: "member" | "slack-user",
  person: Named,
): Promise<void> {
  const changed = await withNewNames(services.db, shop.id, kind, [person]);
  if (changed.length > 0) await inShop(services, shop, (tx) => rememberNames(tx, kind, changed));
}

/** Most sightings change nothing, and then take no lock. */
async function withNewNames(
  db: Ledger,
  shopId: string,
  kind: "member" | "slack-user",
  people: Named[],
): Promise<Named[]> {
  const rows = await findRows(db, "names", { shop_id: shopId, kind, id: people.map(({ id }) => id) });
  const stored = new Map(rows.map((row) => [row.id, row]));
  return people.filter(
    ({ id, name, handle = null }) => stored.get(id)?.name !== name || stored.get(id)?.handle !== handle,
  );
}

/** Those of the members that the shop has a record of. */
export async function onRecord(db: Ledger, shopId: string, ids: string[]): Promise<Set<string>> {
  const from = (table: "links" | "claims" | "grants" | "audit") =>
    db.selectFrom(table).select("member_id").where("shop_id", "=", shopId).where("member_id", "in", ids);
  const rows = await from("audit").union(from("links")).union(from("claims")).union(from("grants")).execute();
  return new Set(rows.flatMap((row) => row.member_id ?? []));
}
