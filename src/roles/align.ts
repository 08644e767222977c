import { audit, roleMention } from "../customers/audit.ts";
import { customerOf, rolesOwed } from "../customers/holdings.ts";
import type { Servers, Trouble } from "../messages/servers.ts";
import { member, rich } from "../messages/text/rich.ts";
import { clearWarnings, warnOnce } from "../outbox/warnings.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import { deleteRows, findRows, updateRows } from "../storage/rows.ts";

export interface RoleReport {
  /** The earned roles that the member now has. */
  held: string[];
  /** What could not be done. It is tried again later. */
  troubles: Trouble[];
}

export interface Job {
  services: Services;
  servers: Servers;
  shop: Shop;
  serverId: string;
  memberId: string;
}

/** How a justified role came to the member. `found` means that they had it already. */
export const GIVEN = { asked: 0, done: 1, found: 2 };

/** Gives what is owed and takes back what no longer is. The caller holds the member's lease. */
export async function alignRoles(job: Job): Promise<RoleReport> {
  const { services, shop, memberId } = job;
  const key = { shop_id: shop.id, member_id: memberId };
  const { holdings } = await customerOf(services.db, shop, memberId, services.clock());
  const owed = rolesOwed(holdings, shop);
  const proven = rolesOwed(
    holdings.filter(({ standing }) => standing === "owned"),
    shop,
  );
  const rows = await findRows(services.db, "justified_roles", key);
  const justified = new Map(rows.map((row) => [row.role_id, row.given !== GIVEN.asked]));
  const report: RoleReport = { held: [], troubles: [] };
  if (owed.size === 0 && justified.size === 0) return report;

  const found = await job.servers.member(job.serverId, memberId);
  if (found.status === "trouble") return { held: [], troubles: [found] };
  if (found.status === "absent") {
    await deleteRows(services.db, "justified_roles", key);
    return report;
  }
  // Removals come first, since a stranger with a buyer's role is the worse state.
  for (const roleId of [...[...justified.keys()].filter((id) => !owed.has(id)), ...owed]) {
    const state = { owed: owed.has(roleId), present: found.roleIds.includes(roleId), given: justified.get(roleId) };
    // A key taken on trust does not put a role that came from elsewhere in the bot's hands.
    const foreign = state.present && state.given === undefined && !proven.has(roleId);
    const result = foreign ? { status: "ok" as const } : await alignRole(job, roleId, state);
    if (result.status === "absent") break;
    if (result.status === "trouble") report.troubles.push(result);
    else if (state.owed) report.held.push(roleId);
  }
  return report;
}

async function alignRole(
  { services, servers, shop, serverId, memberId }: Job,
  roleId: string,
  { owed, present, given }: { owed: boolean; present: boolean; given?: boolean },
): ReturnType<Servers["setRole"]> {
  const key = { shop_id: shop.id, member_id: memberId, role_id: roleId };
  // Recorded before Discord is asked, so that a role given just before a crash can still be taken back.
  if (given === undefined)
    await services.db
      .insertInto("justified_roles")
      .values({ ...key, given: present ? GIVEN.found : GIVEN.asked })
      .execute();
  if (owed && present && given !== false) return { status: "ok" };

  if (owed !== present) {
    const reason = owed
      ? "Shopbell: owns a product that earns this role"
      : "Shopbell: no longer owns a product that earns this role";
    const result = await servers.setRole({ serverId, memberId, roleId, held: owed, reason });
    if (result.status === "trouble" && !result.transient) {
      const intro = rich`${roleMention(shop, roleId)} could not be ${owed ? "given to" : "taken from"} ${member(memberId)}. Once that is mended, run \`/role sync\`.`;
      const warning = {
        subject: `role:${roleId}`,
        title: "A role could not be changed",
        intro,
        problem: result.problem,
      };
      await inShop(services, shop, (tx) => warnOnce(tx, warning));
    }
    if (result.status !== "ok") return result;
  }
  await inShop(services, shop, async (tx) => {
    if (owed) await updateRows(tx.db, "justified_roles", key, { given: GIVEN.done });
    else await deleteRows(tx.db, "justified_roles", key);
    if (owed || present || given) await audit(tx, { action: owed ? "role-given" : "role-removed", memberId, roleId });
    if (owed !== present) await clearWarnings(tx, `role:${roleId}`);
  });
  return { status: "ok" };
}
