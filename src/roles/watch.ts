import { setImmediate as nextTurn } from "node:timers/promises";
import { noteMemberNames } from "../customers/directory/member-names.ts";
import { allMembers } from "../customers/records.ts";
import { requestRoles } from "../customers/role-jobs.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inBulk, inShop } from "../shops/transaction.ts";
import { findRow } from "../storage/rows.ts";
import { requestAllRoles, requestInBulk } from "./bulk.ts";
import { erasedHolders, erasedRoles } from "./erased.ts";
import { type Justified, justifiedRoles, rolesOwedTo, withheldBy } from "./justified.ts";
import { placeOf } from "./reconcile.ts";

/**
 * Acts on a change that somebody made in Discord. An earned role that was taken by hand is not put back here, since
 * that is how many servers mute a member.
 */
export async function noticeRoles(services: Services, shop: Shop, memberId: string, roleIds: string[]): Promise<void> {
  const justified = await justifiedRoles(services.db, shop, memberId);
  if (!(await erasedRoles(services, shop, memberId)).some((roleId) => roleIds.includes(roleId))) {
    if (justified.size === 0) return;
    if (!isOutOfLine(shop, justified, await rolesOwedTo(services, shop, memberId), roleIds)) return;
  }
  const returned = roleIds.some((roleId) => (justified.get(roleId)?.state ?? "held") !== "held");
  await inShop(services, shop, async (tx) => {
    // The bot's own changes are reported too, and must not move a bulk job to the front.
    const queued = await findRow(tx.db, "role_jobs", { shop_id: shop.id, member_id: memberId });
    await requestRoles(inBulk(tx, queued?.bulk === 1 && !returned), [memberId]);
  });
}

/** Finds what happened while the bot was not connected: buyers who rejoined, roles that came back, mutes. */
export async function catchUpOnMembers(services: Services, shop: Shop): Promise<void> {
  const place = placeOf(services, shop);
  if (!place) return;
  // A role that a muted member was left to keep outlives the last rule.
  const kept = { shop_id: shop.id, state: "kept" } as const;
  if (shop.roleRules.length === 0 && !(await findRow(services.db, "justified_roles", kept))) return;
  const known = new Set(await allMembers(services.db, shop.id));
  const holdsErasedRole = await erasedHolders(services, shop);
  if (known.size === 0 && !holdsErasedRole) return;
  const list = await place.servers.members(place.serverId);
  if (list.status === "absent" || services.stopping.aborted) return;
  if (list.status === "trouble") return requestAllRoles(services, shop);

  const customers = list.members.filter(({ id }) => known.has(id));
  await noteMemberNames(services, shop, customers);
  const behind = list.members.filter(({ id, roleIds }) => holdsErasedRole?.(id, roleIds)).map(({ id }) => id);
  for (const { id, roleIds } of customers) {
    if (services.stopping.aborted) return;
    const owed = await rolesOwedTo(services, shop, id);
    const lacking = !withheldBy(shop, roleIds) && [...owed].some((roleId) => !roleIds.includes(roleId));
    if (lacking || isOutOfLine(shop, await justifiedRoles(services.db, shop, id), owed, roleIds)) behind.push(id);
    await nextTurn();
  }
  await requestInBulk(services, shop, [...new Set(behind)]);
}

/** Whether they hold a role that they should not, or their suspension has begun or ended. */
function isOutOfLine(shop: Shop, justified: Map<string, Justified>, owed: Set<string>, roleIds: string[]): boolean {
  const withheld = withheldBy(shop, roleIds) !== undefined;
  return [...justified.values()].some(({ role_id: roleId, state }) => {
    if (state === "kept" && !owed.has(roleId)) return !withheld;
    if (roleIds.includes(roleId) && (withheld || !owed.has(roleId))) return true;
    return owed.has(roleId) && withheld !== (state === "withheld");
  });
}
