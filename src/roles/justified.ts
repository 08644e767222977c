import { setImmediate as nextTurn } from "node:timers/promises";
import type { Selectable } from "kysely";
import { type Facts, factsOf } from "../customers/facts.ts";
import { customerIn, customerOf, rolesOwed } from "../customers/holdings.ts";
import type { Services } from "../services.ts";
import type { Settings } from "../shops/settings.ts";
import type { Shop } from "../shops/shop.ts";
import { deleteRows, findRows } from "../storage/rows.ts";
import type { JustifiedRolesTable, Ledger } from "../storage/tables.ts";

export type Justified = Selectable<JustifiedRolesTable>;

/** How a justified role came to the member. `found` means that they had it already. */
export const GIVEN = { asked: 0, done: 1, found: 2 };

/** By role. One that ended is of no interest once no rule gives it. */
export async function justifiedRoles(db: Ledger, shop: Shop, memberId: string): Promise<Map<string, Justified>> {
  const rows = await findRows(db, "justified_roles", { shop_id: shop.id, member_id: memberId });
  const watched = rows.filter((row) => row.state !== "former" || managedRoles(shop).has(row.role_id));
  return new Map(watched.map((row) => [row.role_id, row]));
}

export function keyOf({
  shop_id,
  member_id,
  role_id,
}: Justified): Pick<Justified, "shop_id" | "member_id" | "role_id"> {
  return { shop_id, member_id, role_id };
}

export async function rolesOwedTo({ db, clock }: Services, shop: Shop, memberId: string): Promise<Set<string>> {
  return rolesOwed((await customerOf(db, shop, memberId, clock())).holdings, shop);
}

export function rolesOwedIn(facts: Facts, shop: Shop, memberId: string, now: number): Set<string> {
  return rolesOwed(customerIn(facts, shop, memberId, now).holdings, shop);
}

const MEMBERS_AT_ONCE = 200;

/** Reads the records of any number of members, and lets other work go on between batches. */
export async function* factsInBatches(db: Ledger, shop: Shop, memberIds: string[]): AsyncGenerator<[string[], Facts]> {
  for (let from = 0; from < memberIds.length; from += MEMBERS_AT_ONCE) {
    const batch = memberIds.slice(from, from + MEMBERS_AT_ONCE);
    yield [batch, await factsOf(db, shop.id, batch)];
    await nextTurn();
  }
}

/** The roles that some rule gives. */
export function managedRoles({ roleRules }: Pick<Settings, "roleRules">): Set<string> {
  return new Set(roleRules.map((rule) => rule.roleId));
}

/** The member's role that suspends the earned ones, if they have one. */
export function withheldBy({ withholdingRoles }: Settings, roleIds: string[]): string | undefined {
  return withholdingRoles.find((roleId) => roleIds.includes(roleId));
}

/** Forgets who once had the roles that the retiring rules were the last to give. */
export async function forgetEndedRoles(db: Ledger, shop: Shop): Promise<void> {
  const managed = managedRoles(shop);
  for (const roleId of managedRoles({ roleRules: shop.retiring.flatMap(({ rules }) => rules) })) {
    if (managed.has(roleId)) continue;
    await deleteRows(db, "justified_roles", { shop_id: shop.id, role_id: roleId, state: "former" });
    await deleteRows(db, "erased_roles", { shop_id: shop.id, role_id: roleId });
  }
}
