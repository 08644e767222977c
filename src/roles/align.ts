import { audit, roleMention } from "../customers/audit.ts";
import { noteMemberNames } from "../customers/directory/member-names.ts";
import { customerOf, rolesOwed } from "../customers/holdings.ts";
import type { Servers, Trouble } from "../messages/servers.ts";
import { member, rich } from "../messages/text/rich.ts";
import { clearWarnings, warnOnce } from "../outbox/warnings.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { inBulk, inShop, type ShopTransaction } from "../shops/transaction.ts";
import { deleteRows, insertNew, updateRows } from "../storage/rows.ts";

import { erasedRoles, recallRole } from "./erased.ts";
import { GIVEN, type Justified, justifiedRoles, keyOf, managedRoles, withheldBy } from "./justified.ts";
import { letGo } from "./let-go.ts";
import { noteReturn, truceLeft } from "./returns.ts";

export interface Alignment {
  /** The earned roles that the member now has. */
  held: string[];
  /** What could not be done. It is tried again later. */
  troubles: Trouble[];
  /** The member's role that suspends the earned ones. */
  withheldBy?: string;
  /** A role that keeps coming back is left for this long. */
  truceMs?: number;
}

export interface Job {
  services: Services;
  servers: Servers;
  shop: Shop;
  serverId: string;
  memberId: string;
  /** Staff hear of its changes in a summary. */
  bulk: boolean;
}

/** What should become of one role. Only `held` means that the member has it. */
type Goal = "held" | "withheld" | "former";

const REASONS: Record<Goal, string> = {
  held: "Shopbell: owns a product that earns this role",
  withheld: "Shopbell: has a role that suspends this one",
  former: "Shopbell: no longer owns a product that earns this role",
};

/** Gives what is owed and takes back what no longer is. The caller holds the member's lease. */
export async function alignRoles(job: Job): Promise<Alignment> {
  const { services, shop, memberId } = job;
  await letGo(services, shop, memberId);
  const { holdings } = await customerOf(services.db, shop, memberId, services.clock());
  const owed = rolesOwed(holdings, shop);
  const proven = rolesOwed(
    holdings.filter(({ standing }) => standing === "owned"),
    shop,
  );
  let justified = await justifiedRoles(services.db, shop, memberId);
  const report: Alignment = { held: [], troubles: [] };
  const erased = await erasedRoles(services, shop, memberId);
  if (owed.size === 0 && justified.size === 0 && erased.length === 0) return report;

  const found = await job.servers.member(job.serverId, memberId);
  if (found.status === "trouble") return { held: [], troubles: [found] };
  const isBack = (roleId: string): boolean =>
    owed.has(roleId) || (!justified.has(roleId) && found.status === "ok" && found.roleIds.includes(roleId));
  for (const roleId of erased.filter(isBack)) await recallRole(services, shop, memberId, roleId);
  if (erased.length > 0) justified = await justifiedRoles(services.db, shop, memberId);
  const ended = [...justified.values()].filter((row) => !owed.has(row.role_id));
  if (found.status === "absent") {
    for (const row of ended) await inShop(services, shop, (tx) => settle(tx, row, "former"));
    return report;
  }
  report.withheldBy = withheldBy(shop, found.roleIds);
  // Removals come first, since a stranger with a buyer's role is the worse state.
  for (const roleId of [...ended.map((row) => row.role_id), ...owed]) {
    const known = justified.get(roleId);
    const kept = known?.state === "kept" && !owed.has(roleId);
    const goal = !owed.has(roleId) && !kept ? "former" : report.withheldBy ? "withheld" : "held";
    const present = found.roleIds.includes(roleId);
    const truceMs = known && present && goal !== "held" ? truceLeft(known, services.clock()) : 0;
    if (truceMs > 0) report.truceMs = truceMs;
    // A key taken on trust does not put a role that came from elsewhere in the bot's hands.
    const leave = truceMs > 0 || (present && !known && !proven.has(roleId)) || (kept && goal === "withheld");
    const result = leave
      ? undefined
      : await alignRole(job, known ?? (await justify(job, roleId, present)), goal, present);
    if (result?.status === "absent") break;
    if (result?.status === "trouble") report.troubles.push(result);
    else if (goal === "held") {
      report.held.push(roleId);
      if (kept) await deleteRows(services.db, "justified_roles", keyOf(known));
    }
  }
  await noteMemberNames(services, shop, [found]);
  return report;
}

/** Recorded before Discord is asked, so that a role given just before a crash can still be taken back. */
async function justify({ services, shop, memberId }: Job, roleId: string, present: boolean): Promise<Justified> {
  const row: Justified = {
    shop_id: shop.id,
    member_id: memberId,
    role_id: roleId,
    given: present ? GIVEN.found : GIVEN.asked,
    state: "held",
    returns: 0,
    returned_at: 0,
  };
  await insertNew(services.db, "justified_roles", row);
  return row;
}

async function alignRole(job: Job, row: Justified, goal: Goal, present: boolean): ReturnType<Servers["setRole"]> {
  const { services, servers, shop, serverId, memberId } = job;
  const roleId = row.role_id;
  const held = goal === "held";
  // The role may have been given, or taken, just before a crash.
  const unrecorded = held ? row.given === GIVEN.asked : row.state === "held" && row.given !== GIVEN.asked;
  if (held === present && row.state === goal && !unrecorded) return { status: "ok" };

  if (held !== present) {
    if (held && row.state === "former")
      await updateRows(services.db, "justified_roles", keyOf(row), { state: "held", given: GIVEN.asked });
    const result = await servers.setRole({ serverId, memberId, roleId, held, reason: REASONS[goal] });
    if (result.status === "trouble" && !result.transient) {
      const intro = rich`${roleMention(shop, roleId)} could not be ${held ? "given to" : "taken from"} ${member(memberId)}. When you have fixed that, run \`/role sync\`.`;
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
    if (held !== present) await clearWarnings(tx, `role:${roleId}`);
    const changed = held !== present || unrecorded;
    // A role that is only suspended stays the member's own, if it was before.
    const given = held && changed && (row.state !== "withheld" || row.given === GIVEN.asked) ? GIVEN.done : row.given;
    if (!(await settle(tx, { ...row, given }, goal)) || !changed) return;
    if (!held && row.state !== "held") return noteReturn(tx, row);
    const action = held ? "role-given" : goal === "withheld" ? "role-withheld" : "role-removed";
    await audit(inBulk(tx, job.bulk), { action, memberId, roleId });
  });
  return { status: "ok" };
}

/** A role that ended is remembered for as long as a rule gives it. False if the member was erased meanwhile. */
async function settle({ db, shop }: ShopTransaction, row: Justified, goal: Goal): Promise<boolean> {
  const key = keyOf(row);
  if (goal !== "former") {
    const states: Justified["state"][] = ["held", "withheld", "former", row.state];
    return updateRows(db, "justified_roles", { ...key, state: states }, { state: goal, given: row.given });
  }
  if (await deleteRows(db, "justified_roles", { ...key, state: "erased" })) return false;
  if (!managedRoles(shop).has(row.role_id)) return deleteRows(db, "justified_roles", key);
  // Whether they had it before no longer matters: if they earn it again, it comes from the bot.
  return updateRows(db, "justified_roles", key, { state: goal, given: GIVEN.done });
}
