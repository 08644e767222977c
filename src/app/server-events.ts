import { randomBytes } from "node:crypto";
import { messageOf } from "../base/problem.ts";
import { noteMemberNames } from "../customers/directory/member-names.ts";
import { requestRoles } from "../customers/role-jobs.ts";
import { MARKETPLACES, namesOf } from "../marketplaces/index.ts";
import { type Card, COLORS } from "../messages/card.ts";
import { STEPS } from "../messages/replies.ts";
import type { ServerEvents } from "../messages/servers.ts";
import { rich } from "../messages/text/rich.ts";
import { requestAllRoles } from "../roles/bulk.ts";
import { catchUpOnMembers, noticeRoles } from "../roles/watch.ts";
import type { Services } from "../services.ts";
import { notePresence } from "../shops/servers.ts";
import { inShop } from "../shops/transaction.ts";

export function serverEvents(services: Services): ServerEvents {
  const { shops, log } = services;
  const attempt = (work: () => Promise<unknown>): void =>
    void work().catch((error) => log.error(`Could not act on news from Discord: ${messageOf(error)}`));
  const shopOf = (serverId: string) => shops.get(shops.ofServer(serverId)?.shop.id ?? "");

  return {
    ready: (serverIds) =>
      attempt(async () => {
        const present = new Set(serverIds);
        for (const { serverId } of shops.all())
          if (serverId) await notePresence(services, serverId, present.has(serverId));
        for (const { id } of shops.all()) {
          const shop = shops.get(id);
          if (shop && !services.stopping.aborted) await catchUpOnMembers(services, shop);
        }
      }),
    botJoined: (serverId, channelId) =>
      attempt(async () => {
        await notePresence(services, serverId, true);
        const shop = shopOf(serverId);
        if (shop) await requestAllRoles(services, shop);
        if (channelId) await greet(services, channelId);
      }),
    botRemoved: (serverId) => attempt(() => notePresence(services, serverId, false)),
    memberJoined: (serverId, memberId) =>
      attempt(async () => {
        const shop = shopOf(serverId);
        if (shop?.roleRules.length) await inShop(services, shop, (tx) => requestRoles(tx, [memberId]));
        else if (shop) await noticeRoles(services, shop, memberId, []);
      }),
    memberChanged: (serverId, member) =>
      attempt(async () => {
        const shop = shopOf(serverId);
        if (shop) await noticeRoles(services, shop, member.id, member.roleIds);
        if (shop) await noteMemberNames(services, shop, [member]);
      }),
  };
}

/** The server has no shop yet, and so no outbox. One attempt is enough for a greeting. */
async function greet({ discord }: Services, channelId: string): Promise<void> {
  const card: Card = {
    title: "Shopbell is here",
    color: COLORS.info,
    body: rich`I announce your ${namesOf(MARKETPLACES, "and")} releases and sales, and give roles to your buyers.\nTo begin, a member with **Manage Server** can press the button or run \`/setup start\`.`,
    buttons: [{ label: "Start set-up", step: STEPS.startSetup, style: "primary" }],
  };
  await discord?.sender.send({ channelId, card, ref: randomBytes(5).toString("hex") });
}
