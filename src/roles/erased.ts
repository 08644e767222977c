import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { readState, writeState } from "../shops/state.ts";
import { inShop, type ShopTransaction } from "../shops/transaction.ts";
import { deleteRows, findRows, insertNew, updateRows } from "../storage/rows.ts";
import { GIVEN, justifiedRoles, managedRoles } from "./justified.ts";

// Erasing is no way to keep a role that another bot gives back, so the roles of an erased member stay known by a hash.

function keyOf({ vault }: Services, shop: Shop, memberId: string): { shop_id: string; member_hash: string } {
  return { shop_id: shop.id, member_hash: vault.fingerprint("erased-member", shop.id, memberId) };
}

/** What they still hold is taken back, however long Discord takes, and leaves no record under their ID. */
export async function forgetRoles(services: Services, { db, shop }: ShopTransaction, memberId: string): Promise<void> {
  const theirs = { shop_id: shop.id, member_id: memberId };
  for (const role_id of (await justifiedRoles(db, shop, memberId)).keys())
    if (managedRoles(shop).has(role_id))
      await insertNew(db, "erased_roles", { ...keyOf(services, shop, memberId), role_id });
  await deleteRows(db, "justified_roles", { ...theirs, state: "former" });
  await updateRows(db, "justified_roles", theirs, { state: "erased" });
  const request = await readState(db, shop.id, "link-request");
  if (!request?.left?.[memberId]) return;
  delete request.left[memberId];
  await writeState(db, shop.id, "link-request", request);
}

/** The roles that a member had earned before they were erased, and that a rule still gives. */
export async function erasedRoles(services: Services, shop: Shop, memberId: string): Promise<string[]> {
  const rows = await findRows(services.db, "erased_roles", keyOf(services, shop, memberId));
  return rows.map((row) => row.role_id).filter((roleId) => managedRoles(shop).has(roleId));
}

/** Tells, with no query for each member, whether one holds a role that they had before they were erased, if any was. */
export async function erasedHolders(
  services: Services,
  shop: Shop,
): Promise<((memberId: string, roleIds: string[]) => boolean) | undefined> {
  const rows = await findRows(services.db, "erased_roles", { shop_id: shop.id });
  if (rows.length === 0) return undefined;
  const roles = new Set(rows.map((row) => row.role_id));
  const pairs = new Set(rows.map((row) => `${row.member_hash} ${row.role_id}`));
  return (memberId, roleIds) =>
    roleIds.some((id) => roles.has(id) && pairs.has(`${keyOf(services, shop, memberId).member_hash} ${id}`));
}

/** For a role that they hold or earn again. From here on it is like any other that ended. */
export function recallRole(services: Services, shop: Shop, memberId: string, roleId: string): Promise<void> {
  return inShop(services, shop, async ({ db }) => {
    await deleteRows(db, "erased_roles", { ...keyOf(services, shop, memberId), role_id: roleId });
    const row = { shop_id: shop.id, member_id: memberId, role_id: roleId };
    await insertNew(db, "justified_roles", { ...row, given: GIVEN.done, state: "former" });
  });
}
