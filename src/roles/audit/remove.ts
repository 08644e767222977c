import { type Outcome, refusedBy } from "../../base/outcome.ts";
import { type Actor, audit } from "../../customers/audit.ts";
import { requestRoles } from "../../customers/role-jobs.ts";
import { count } from "../../messages/replies.ts";
import type { Services } from "../../services.ts";
import { serverOf } from "../../shops/channels.ts";
import type { Shop } from "../../shops/shop.ts";
import { clearState } from "../../shops/state.ts";
import { inBulk, inShop } from "../../shops/transaction.ts";
import { insertNew } from "../../storage/rows.ts";
import { expectSummary } from "../bulk.ts";
import { GIVEN } from "../justified.ts";
import { askerOf, hierarchyProblem, obstacleTo } from "../safety.ts";
import { CLOSED, openRequest, stillLeft } from "./request.ts";

const MEMBERS_PER_STATEMENT = 20;

/**
 * Staff's confirmation. It puts the roles of those who are left in the bot's hands, and the usual reconciliation takes
 * them, so whoever links before their turn keeps theirs.
 */
export async function removeUnproven(
  services: Services,
  shop: Shop,
  actor: Actor,
  dueAt: number,
): Promise<Outcome<{ members: number }>> {
  const request = await openRequest(services, shop, dueAt);
  if (!request?.left) return CLOSED;
  const server = await serverOf(services, shop);
  if (server.status === "refused") return server;
  const found = await stillLeft(services, shop, request);
  if (found.status === "refused") return found;
  const { holders } = found;
  const roleIds = [...new Set(holders.flatMap((holder) => holder.roleIds))];
  const problem =
    (await hierarchyProblem(services, shop, server, askerOf(actor), roleIds)) ??
    roleIds.map((roleId) => obstacleTo(server, shop.serverId, roleId)).find(Boolean);
  if (problem) return refusedBy(problem);

  return inShop(services, shop, async (tx) => {
    if (!(await openRequest(tx, shop, dueAt))) return CLOSED;
    await clearState(tx.db, shop.id, "link-request");
    for (let from = 0; from < holders.length; from += MEMBERS_PER_STATEMENT) {
      const some = holders.slice(from, from + MEMBERS_PER_STATEMENT);
      const rows = some.flatMap(({ id, roleIds: unproven }) =>
        unproven.map((roleId) => ({ shop_id: shop.id, member_id: id, role_id: roleId, given: GIVEN.done })),
      );
      await insertNew(tx.db, "justified_roles", ...rows);
      await requestRoles(
        inBulk(tx),
        some.map(({ id }) => id),
      );
    }
    await expectSummary(tx, holders.length);
    await audit(tx, { action: "unproven-removed", actor, detail: count(holders.length, "member") });
    return { status: "ok", members: holders.length };
  });
}
