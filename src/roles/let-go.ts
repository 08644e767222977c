import { type Facts, factsOf } from "../customers/facts.ts";
import type { Services } from "../services.ts";
import type { Retirement } from "../shops/settings.ts";
import type { Shop } from "../shops/shop.ts";
import { deleteRows, updateRows } from "../storage/rows.ts";
import { GIVEN, type Justified, justifiedRoles, keyOf, rolesOwedIn } from "./justified.ts";

/**
 * Stops managing the member's roles that only retired rules earned: all of them with `keep`, and otherwise those that
 * they had before the rule. The caller holds the member's lease.
 */
export async function letGo(services: Services, shop: Shop, memberId: string): Promise<void> {
  const { db, clock } = services;
  for (const retirement of shop.retiring) {
    const rows = [...(await justifiedRoles(db, shop, memberId)).values()];
    if (rows.length === 0) return;
    for (const row of endedBy(shop, retirement, rows, await factsOf(db, shop.id, [memberId]), clock())) {
      if (!retirement.keep && row.given !== GIVEN.found) continue;
      // One that is suspended just now has yet to be handed back.
      if (row.state === "withheld") await updateRows(services.db, "justified_roles", keyOf(row), { state: "kept" });
      else if (row.state !== "kept") await deleteRows(services.db, "justified_roles", keyOf(row));
    }
  }
}

/** The roles that their holders earned until the retirement, and do not earn in `shop`, which is as it is afterwards. */
export function endedBy(
  shop: Shop,
  { rules, product, twins = [] }: Pick<Retirement, "rules" | "product" | "twins">,
  rows: Justified[],
  facts: Facts,
  now: number,
): Justified[] {
  const products = product ? [...shop.products, { id: product, title: product }] : shop.products;
  const joined = product ? [[product, ...twins], ...shop.joined] : shop.joined;
  const before = { ...shop, products, joined, roleRules: rules };
  const earned = (row: Justified, under: Shop): boolean =>
    rolesOwedIn(facts, under, row.member_id, now).has(row.role_id);
  return rows.filter((row) => row.state !== "former" && earned(row, before) && !earned(row, shop));
}
