import { type Outcome, refused, refusedBy } from "../../base/outcome.ts";
import { roleMention } from "../../customers/audit.ts";
import type { RichText } from "../../messages/card.ts";
import { count } from "../../messages/replies.ts";
import type { MemberView } from "../../messages/servers.ts";
import { joinInline, member, rich } from "../../messages/text/rich.ts";
import type { Services } from "../../services.ts";
import type { Shop } from "../../shops/shop.ts";
import { factsInBatches, managedRoles, rolesOwedIn } from "../justified.ts";
import { placeOf } from "../reconcile.ts";

const NO_SERVER = refused("The bot is not in this shop's Discord server. Invite it, and run /setup status there.");

/** The roles that an audit looks at: the one that staff chose, or all that the rules give. */
export function rolesToAudit(shop: Shop, roleId?: string): Outcome<{ roleIds: string[] }> {
  const roleIds = [...managedRoles(shop)].filter((id) => !roleId || id === roleId);
  if (roleIds.length > 0) return { status: "ok", roleIds };
  return refused(`No rule gives ${roleId ? "that" : "a"} role, so there is nothing to prove. Add one with /role add.`);
}

/** The members who hold one of these roles though nothing on record earns it. Their `roleIds` are only those roles. */
export async function findUnproven(
  services: Services,
  shop: Shop,
  roleIds: string[],
): Promise<Outcome<{ holders: MemberView[] }>> {
  const place = placeOf(services, shop);
  const list = await place?.servers.members(place.serverId);
  if (!list || list.status === "absent") return NO_SERVER;
  if (list.status === "trouble") return refusedBy(list.problem);
  const audited = new Set([...managedRoles(shop)].filter((id) => roleIds.includes(id)));
  const holding = new Map(
    list.members.filter((each) => each.roleIds.some((id) => audited.has(id))).map((each) => [each.id, each]),
  );
  const holders: MemberView[] = [];
  for await (const [memberIds, facts] of factsInBatches(services.db, shop, [...holding.keys()])) {
    for (const holder of memberIds.flatMap((id) => holding.get(id) ?? [])) {
      const owed = rolesOwedIn(facts, shop, holder.id, services.clock());
      const unproven = holder.roleIds.filter((id) => audited.has(id) && !owed.has(id));
      if (unproven.length > 0) holders.push({ ...holder, roleIds: unproven });
    }
  }
  return { status: "ok", holders };
}

const ROLES_SHOWN = 10;

export function mentionRoles(shop: Shop, roleIds: string[]): RichText {
  const shown = joinInline(roleIds.slice(0, ROLES_SHOWN).map((id) => roleMention(shop, id)));
  return rich`${shown}${roleIds.length > ROLES_SHOWN ? ` and ${roleIds.length - ROLES_SHOWN} more` : ""}`;
}

export function describeHolder(shop: Shop, { id, name, roleIds }: MemberView): RichText {
  return rich`${{ ...member(id), name }}: ${mentionRoles(shop, roleIds)}`;
}

export function countHolders({ length }: MemberView[]): string {
  return `${count(length, "member holds", "members hold")} a role without proof`;
}
