import { type Outcome, refused } from "../base/outcome.ts";
import type { Card } from "../messages/card.ts";
import type { Caller } from "../messages/interaction.ts";
import { done } from "../messages/replies.ts";
import { rich, role } from "../messages/text/rich.ts";
import type { Services } from "../services.ts";
import { serverOf } from "../shops/channels.ts";
import type { Shop } from "../shops/shop.ts";

export const LOOK_UP_MENU = "Look up customer";

const isForSale = ({ roleRules }: Shop, id: string): boolean => roleRules.some(({ roleId }) => roleId === id);

/** A role that can be bought never counts, however the settings came to say so. */
export function isSupport(shop: Shop, caller: Caller): boolean {
  const { supportRoleId } = shop;
  if (!supportRoleId || caller.platform !== "discord") return false;
  return caller.roleIds.includes(supportRoleId) && !isForSale(shop, supportRoleId);
}

/** Without a role, nobody but staff may look customers up. */
export async function chooseSupportRole(services: Services, shop: Shop, roleId: string | undefined): Promise<Outcome> {
  if (roleId) {
    const server = await serverOf(services, shop);
    if (server.status === "refused") return server;
    if (roleId === shop.serverId)
      return refused("That would let everybody look up your customers. Choose a role that only your helpers have.");
    const found = server.roles.find(({ id }) => id === roleId);
    if (!found) return refused("That is not a role in this shop's Discord server. Choose one of its roles.");
    if (found.managed)
      return refused(
        "Discord or another app gives out that role, such as to boosters. Choose one that you give by hand.",
      );
    if (isForSale(shop, roleId))
      return refused(
        "Buyers earn that role, so they could look each other up. Choose one that only your helpers have.",
      );
  }
  await services.shops.edit(shop.id, (settings) => {
    settings.supportRoleId = roleId;
  });
  return { status: "ok" };
}

export function supportCard(roleId: string | undefined): Card {
  if (!roleId)
    return done(
      rich`There is no support role, so only staff may look customers up. To let your helpers do that too, run \`/setup support\` with their role.`,
    );
  return done(
    rich`Members with ${role(roleId)} may look customers up, and change nothing. They use \`/customer lookup\`, or right-click a member and choose **Apps → ${LOOK_UP_MENU}**.\n**Discord hides both from them until you do this:**\n1. Open **Server Settings → Integrations**, and choose this bot.\n2. Choose \`/customer\`, press **Add Roles or Members**, add ${role(roleId)}, and save.\n3. Do the same for **${LOOK_UP_MENU}**.\nThey will also see the other \`/customer\` commands, but Shopbell refuses those.`,
  );
}
