import { type Refused, refused } from "../base/outcome.ts";
import type { Caller } from "../messages/interaction.ts";
import { isSupport } from "../setup/support.ts";
import type { Shop } from "../shops/shop.ts";
import type { Action, Command } from "./command.ts";

const NOT_STAFF = {
  discord: refused("That is for staff: it needs the Manage Server permission."),
  slack: refused("That is for staff: it needs a workspace admin or owner."),
};
const ONLY_SUPPORT = refused(
  "That is for staff: it needs the Manage Server permission. Your role may look customers up with /customer lookup, but not change anything.",
);

/** Why the caller may not run one of a command's actions or steps, if they may not. */
export function refusalOf(
  { access }: Command,
  { forSupport }: Pick<Action, "forSupport">,
  caller: Caller,
  shop: Shop | undefined,
): Refused | undefined {
  if (access === "anyone" || caller.staff) return undefined;
  if (!shop || !isSupport(shop, caller)) return NOT_STAFF[caller.platform];
  return forSupport ? undefined : ONLY_SUPPORT;
}
