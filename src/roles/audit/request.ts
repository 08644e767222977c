import { type Outcome, refused } from "../../base/outcome.ts";
import { buttonsOf, waysIn } from "../../customers/ways-in.ts";
import { type Button, type Card, COLORS } from "../../messages/card.ts";
import type { MemberView } from "../../messages/servers.ts";
import { rich, time } from "../../messages/text/rich.ts";
import { destinationOf } from "../../outbox/destination.ts";
import { enqueue, tellStaff } from "../../outbox/enqueue.ts";
import { clearWarnings, warnOnce } from "../../outbox/warnings.ts";
import type { Services } from "../../services.ts";
import { usableChannel } from "../../shops/channels.ts";
import type { Shop } from "../../shops/shop.ts";
import { clearState, type LinkRequest, readState, writeState } from "../../shops/state.ts";
import { inShop } from "../../shops/transaction.ts";
import { managedRoles } from "../justified.ts";
import { countHolders, describeHolder, findUnproven, mentionRoles, rolesToAudit } from "./holders.ts";

const NAMES_IN_A_POST = 20;
const WARNING = "role-audit";

/** These stand on messages in the staff channel, so they never change. Each takes the request's `dueAt`. */
const LASTING = { left: "role:left", remove: "role:strip", leave: "role:leave" };

export const CLOSED = refused(
  "That request to link is closed, or a newer one replaced it. /role audit shows who is left.",
);

/** The shop's open request. With `dueAt`, only if it is still that one. It lapses with its roles' rules, as in a move. */
export async function openRequest(
  { db }: Pick<Services, "db">,
  shop: Shop,
  dueAt?: number,
): Promise<LinkRequest | undefined> {
  const request = await readState(db, shop.id, "link-request");
  const managed = managedRoles(shop);
  if (!request?.roleIds.some((id) => managed.has(id))) return undefined;
  return dueAt === undefined || request.dueAt === dueAt ? request : undefined;
}

export async function channelForRequest(services: Services, shop: Shop, channelId: string): Promise<Outcome> {
  if (channelId !== shop.staffChannelId) return usableChannel(services, shop, channelId);
  return refused("Members cannot read the staff channel. Run /role audit again, and choose a channel that they can.");
}

/** Asks the holders of the roles to link by a date, in place of any earlier request. Nobody is pinged or named. */
export async function requestLinks(
  services: Services,
  shop: Shop,
  { roleId, channelId, dueAt }: { roleId?: string; channelId: string; dueAt: number },
): Promise<Outcome> {
  const audited = rolesToAudit(shop, roleId);
  if (audited.status === "refused") return audited;
  const channel = await channelForRequest(services, shop, channelId);
  if (channel.status === "refused") return channel;
  const ways = waysIn(shop);
  const proof = ways.map(({ request }) => request).join(" or ") || "show staff your receipt";
  const card = {
    title: "Please confirm your purchase",
    color: COLORS.info,
    body: rich`Do you have ${mentionRoles(shop, audited.roleIds)}? Please ${proof} by ${time(dueAt)}. After that, staff may remove the role from those who have not.\nIf \`/purchases\` already shows what you bought, you need to do nothing. If you bought it somewhere else, ask staff.`,
    footer: "Only you see the replies",
    buttons: buttonsOf(ways),
  };
  await inShop(services, shop, async (tx) => {
    await writeState(tx.db, shop.id, "link-request", { dueAt, roleIds: audited.roleIds });
    await enqueue(tx, [{ destination: destinationOf("discord", channelId), routeId: "link-request" }], { card });
  });
  return { status: "ok" };
}

/** Ends the request, and everybody keeps their roles. False if it was closed already. */
export function closeRequest(services: Services, shop: Shop, dueAt: number): Promise<boolean> {
  return inShop(services, shop, async (tx) => {
    if (!(await openRequest(tx, shop, dueAt))) return false;
    await clearState(tx.db, shop.id, "link-request");
    return true;
  });
}

/** Once the date has come, shows staff who is left. It removes nothing. */
export async function reportDueRequest(services: Services, shop: Shop): Promise<void> {
  const request = await openRequest(services, shop);
  if (!request || request.left || request.dueAt > services.clock()) return;
  const found = await findUnproven(services, shop, request.roleIds);
  await inShop(services, shop, async (tx) => {
    const current = await openRequest(tx, shop, request.dueAt);
    if (!current || current.left) return;
    if (found.status === "refused") {
      const intro = rich`The date to link by has come, but the members could not be read.`;
      const problem = { code: "members-unread", cause: found.reason, fix: "Shopbell tries again every minute." };
      return warnOnce(tx, { subject: WARNING, title: "The role audit is waiting", intro, problem });
    }
    await clearWarnings(tx, WARNING);
    const { holders } = found;
    const left = Object.fromEntries(holders.map(({ id, roleIds }) => [id, roleIds]));
    if (holders.length > 0) await writeState(tx.db, shop.id, "link-request", { ...request, left });
    else await clearState(tx.db, shop.id, "link-request");
    const card = leftCard(request, holders);
    card.body.push(...holders.slice(0, NAMES_IN_A_POST).flatMap((holder) => describeHolder(shop, holder)));
    if (holders.length > NAMES_IN_A_POST) card.buttons?.unshift(showLeftButton(request));
    await tellStaff(tx, card);
  });
}

/** Those whom staff were shown on the date and who still have no proof. */
export async function stillLeft(
  services: Services,
  shop: Shop,
  { roleIds, left = {} }: LinkRequest,
): Promise<Outcome<{ holders: MemberView[] }>> {
  const found = await findUnproven(services, shop, roleIds);
  if (found.status === "refused") return found;
  const shown = found.holders.map((holder) => ({
    ...holder,
    roleIds: holder.roleIds.filter((id) => left[holder.id]?.includes(id)),
  }));
  return { status: "ok", holders: shown.filter((holder) => holder.roleIds.length > 0) };
}

/** The caller adds the names. */
export function leftCard({ dueAt }: LinkRequest, holders: MemberView[]): Card {
  const title = "The date to link by has come";
  if (holders.length === 0) return { title, color: COLORS.good, body: rich`Nobody is left without proof.` };
  return {
    title,
    color: COLORS.warning,
    body: rich`${countHolders(holders)}. Nothing is removed unless you confirm. To let one of them keep it, run \`/customer grant\` first.`,
    buttons: [
      { label: "Remove their roles", step: `${LASTING.remove}:${dueAt}`, style: "danger" },
      { label: "Leave them", step: `${LASTING.leave}:${dueAt}` },
    ],
  };
}

export function showLeftButton({ dueAt }: LinkRequest): Button {
  return { label: "Show all who are left", step: `${LASTING.left}:${dueAt}` };
}
