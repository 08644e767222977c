import type { Profile } from "../../../customers/directory/profiles.ts";
import { rolesOwed } from "../../../customers/holdings.ts";
import { explainRoles } from "../../../roles/explain.ts";
import { titleOf } from "../../../shops/products.ts";
import { richAdvice } from "../advice.ts";
import { type Content, type Html, html } from "../html.ts";
import { empty, later, table } from "../parts.ts";
import type { Visit } from "../visit.ts";

/** By the name that Discord gives it, or else the one that it had when its rule was added. */
export function roleTag({ server, shop }: Visit, id: string): Html {
  const name =
    server?.roles.find((role) => role.id === id)?.name ??
    shop.roleRules.findLast((rule) => rule.roleId === id)?.roleName;
  return html`<span class="mention">@${name ?? id}</span>`;
}

/** The titles of the products that earn each role. */
function earnings({ shop }: Visit, { holdings }: Profile): Map<string, Set<string>> {
  const earned = new Map<string, Set<string>>();
  for (const holding of holdings) {
    for (const roleId of rolesOwed([holding], shop))
      earned.set(roleId, (earned.get(roleId) ?? new Set<string>()).add(titleOf(shop, holding.product)));
  }
  return earned;
}

/** Compares what is earned with what Discord shows at this moment. */
async function inDiscord(visit: Visit, memberId: string, { holdings }: Profile): Promise<Content> {
  const { services, shop } = visit;
  const [lines, server] = await Promise.all([
    explainRoles(services, shop, memberId, holdings),
    visit.serverViews.current(shop),
  ]);
  return richAdvice({ ...visit, server }, lines.flat());
}

export async function rolesOf(visit: Visit, profile: Profile): Promise<Content> {
  const { services, shop, query } = visit;
  const { memberId } = profile;
  if (!memberId) {
    const how = html`They get their roles once they run <code>/link</code>, or you link them here.`;
    return empty("Not linked to any member", how);
  }
  const earned = earnings(visit, profile);
  const rows = [...earned].map(([id, titles]) => [roleTag(visit, id), [...titles].join(", ")]);
  const why = shop.roleRules.length > 0 ? "They earn no role." : "There are no role rules yet.";
  const none = html`<p>${why} <a href="${visit.to("/products")}">See the products and their roles</a></p>`;
  const owed = rows.length > 0 ? table(["Role", "Earned by"], rows) : none;
  if (!services.servers || !shop.serverId) return owed;
  const check = `${visit.to(`/customers/member/${encodeURIComponent(memberId)}`, { check: 1 })}#in-discord`;
  const live = query.check
    ? html`<div id="in-discord" class="lines">${await inDiscord(visit, memberId, profile)}</div>`
    : later("in-discord", check, "Check their roles in Discord");
  return [owed, html`<h3>In Discord now</h3>`, live];
}
