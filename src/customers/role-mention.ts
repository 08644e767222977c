import type { Span } from "../chat/card.ts";
import { role } from "../chat/text/rich.ts";
import type { Shop } from "../shops/shop.ts";

/** Slack and the terminal show the name that the role had when its newest rule was added. */
export function roleMention(shop: Shop, roleId: string): Span {
  return role(roleId, shop.roleRules.findLast((rule) => rule.roleId === roleId)?.roleName);
}
