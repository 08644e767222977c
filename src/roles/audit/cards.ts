import type { Button, RichText } from "../../messages/card.ts";
import type { Result } from "../../messages/interaction.ts";
import { done, paged } from "../../messages/replies.ts";
import { channel, rich, time } from "../../messages/text/rich.ts";
import type { Services } from "../../services.ts";
import type { Shop } from "../../shops/shop.ts";
import { readState } from "../../shops/state.ts";
import { keepsAccounts } from "../../shops/wording.ts";
import { countHolders, describeHolder, findUnproven, mentionRoles, rolesToAudit } from "./holders.ts";
import { CLOSED, channelForRequest, leftCard, openRequest, showLeftButton, stillLeft } from "./request.ts";

/** Who holds a role without proof, and what staff can do about it. `channelId` is where a request would be posted. */
export async function auditCard(
  services: Services,
  shop: Shop,
  { roleId = "", channelId: chosen, page }: { roleId?: string; channelId?: string; page?: string },
): Promise<Result> {
  const audited = rolesToAudit(shop, roleId);
  if (audited.status === "refused") return audited;
  const usable = chosen ? await channelForRequest(services, shop, chosen) : undefined;
  if (usable?.status === "refused") return usable;
  const found = await findUnproven(services, shop, audited.roleIds);
  if (found.status === "refused") return found;
  const { holders } = found;
  if (holders.length === 0)
    return done(rich`Everybody who holds ${mentionRoles(shop, audited.roleIds)} has a purchase, key or grant for it.`);

  const request = await openRequest(services, shop);
  const channelId = chosen || (await readState(services.db, shop.id, "panel-channel")) || shop.publicChannelId || "";
  const choices = `${roleId}:${channelId}`;
  const body: RichText = rich`${countHolders(holders)}. An earlier bot or a staff member may have given it, or you restored a backup from before they linked. A refund would not take it from them.`;
  const buttons: Button[] = [{ label: "Leave them", step: `role:leave:${request?.dueAt ?? ""}` }];
  const prove = keepsAccounts(shop) ? "link" : "enter their key";
  if (channelId) {
    const label = request ? "Ask again with a new date" : `Ask them to ${prove}`;
    buttons.unshift({ label, step: `role:ask:${choices}`, style: "primary" });
    body.push(...rich`You can leave them, or post a request in ${channel(channelId)} to ${prove} by a date.`);
  } else
    body.push(
      ...rich`To ask them to ${prove} by a date, run \`/role audit\` again and choose a channel for the request.`,
    );
  if (request) body.push(...rich`They were asked to ${prove} by ${time(request.dueAt)}.`);
  if (request?.left) buttons.unshift(showLeftButton(request));
  const items = holders.map((holder) => describeHolder(shop, holder));
  return paged({ title: "Role audit", body, buttons }, items, `role:audit:${choices}`, page);
}

/** Everybody who would lose a role if staff confirmed now. */
export async function leftInFull(services: Services, shop: Shop, dueAt: number, page?: string): Promise<Result> {
  const request = await openRequest(services, shop, dueAt);
  if (!request?.left) return CLOSED;
  const found = await stillLeft(services, shop, request);
  if (found.status === "refused") return found;
  const items = found.holders.map((holder) => describeHolder(shop, holder));
  return paged(leftCard(request, found.holders), items, `role:left-page:${dueAt}`, page);
}
