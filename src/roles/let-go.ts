import type { Services } from "../services.ts";
import type { Retirement } from "../shops/settings.ts";
import type { Shop } from "../shops/shop.ts";
import { deleteRows, updateRows } from "../storage/rows.ts";
import { GIVEN, type Justified, justifiedRoles, keyOf, managedRoles, rolesOwedTo } from "./justified.ts";

/**
 * Stops managing the member's roles that only retired rules earned: all of them with `keep`, and otherwise those that
 * they had before the rule. The caller holds the member's lease.
 */
export async function letGo(services: Services, shop: Shop, memberId: string): Promise<void> {
  for (const retirement of shop.retiring) {
    for (const row of await endedBy(services, shop, retirement, memberId)) {
      if (!retirement.keep && row.given !== GIVEN.found) continue;
      // One that is suspended just now has yet to be handed back.
      if (row.state === "withheld") await updateRows(services.db, "justified_roles", keyOf(row), { state: "kept" });
      else if (row.state !== "kept") await deleteRows(services.db, "justified_roles", keyOf(row));
    }
  }
}

/** The member's roles that they earned until the retirement, and do not earn in `shop`, which is as it is afterwards. */
export async function endedBy(
  services: Services,
  shop: Shop,
  { rules, product, twins = [] }: Pick<Retirement, "rules" | "product" | "twins">,
  memberId: string,
): Promise<Justified[]> {
  const roleIds = managedRoles({ roleRules: rules });
  const justified = await justifiedRoles(services.db, shop, memberId);
  const rows = [...justified.values()].filter((row) => roleIds.has(row.role_id) && row.state !== "former");
  if (rows.length === 0) return [];
  const products = product ? [...shop.products, { id: product, title: product }] : shop.products;
  const joined = product ? [[product, ...twins], ...shop.joined] : shop.joined;
  const before = await rolesOwedTo(services, { ...shop, products, joined, roleRules: rules }, memberId);
  const after = await rolesOwedTo(services, shop, memberId);
  return rows.filter((row) => before.has(row.role_id) && !after.has(row.role_id));
}
