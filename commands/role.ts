import { MINUTE } from "../src/base/clock.ts";
import { refused } from "../src/base/outcome.ts";
import { action, type Command, type Context } from "../src/chat/command.ts";
import { roleMention } from "../src/customers/audit.ts";
import { type Card, COLORS } from "../src/messages/card.ts";
import type { Result } from "../src/messages/interaction.ts";
import { count, done, paged } from "../src/messages/replies.ts";
import { rich } from "../src/messages/text/rich.ts";
import { tellStaff } from "../src/outbox/enqueue.ts";
import { addRule, removeRules } from "../src/roles/rules.ts";
import { titleOf } from "../src/shops/products.ts";
import type { Shop } from "../src/shops/shop.ts";
import { inShop } from "../src/shops/transaction.ts";
import { heldCard } from "../src/sync/losses.ts";
import { recheck } from "../src/sync/recheck.ts";

/** Discord stops taking edits to a reply after 15 minutes, so a longer run reports to the staff channel as well. */
const REPLY_LASTS = 14 * MINUTE;

const PRODUCT = { type: "product", description: 'A product, or "any"', required: true, any: true } as const;

function list(shop: Shop, page?: string): Card {
  const items = shop.roleRules.map(
    ({ product, roleId }) => rich`**${titleOf(shop, product)}** → ${roleMention(shop, roleId)}`,
  );
  return paged(
    { title: "Role rules", body: items.length > 0 ? [] : rich`None yet. Run \`/role add\`.` },
    items,
    "role:page",
    page,
  );
}

async function sync({ services, shop, progress }: Context, confirmed: boolean): Promise<Result> {
  const startedAt = services.clock();
  const report = await recheck(services, shop, {
    confirmed,
    onProgress: (checked, total) =>
      progress({ color: COLORS.info, body: rich`Checked ${checked} of ${total} members.` }),
  });
  if (report === "busy") return refused("A re-check is already running. Its changes appear in the staff channel.");
  const body = rich`Checked ${report.checked} of ${count(report.total, "member")}: ${count(report.given, "role")} given, ${report.removed} removed.`;
  if (report.unanswered > 0)
    body.push(...rich`No clear answer came for ${count(report.unanswered, "member")}, so they lost nothing.`);
  if (report.troubled > 0)
    body.push(
      ...rich`Discord would not change the roles of ${count(report.troubled, "member")}. \`/doctor\` says why.`,
    );
  if (services.clock() - startedAt > REPLY_LASTS) await inShop(services, shop, (tx) => tellStaff(tx, done(body)));
  return { cards: [done(body), ...(report.held.length > 0 ? [heldCard(report.held, report.total)] : [])] };
}

export const role: Command = {
  name: "role",
  description: "Choose which products earn which roles",
  access: "staff",
  actions: {
    add: action({
      description: "Give a role to a product's owners",
      needsMember: true,
      options: { product: PRODUCT, role: { type: "role", description: "The role they get", required: true } },
      async run({ services, shop, caller }, { product, role: roleId }) {
        const added = await addRule(services, shop, caller, { product, roleId });
        return added.status === "ok"
          ? done(rich`Owners of **${titleOf(shop, product)}** get ${roleMention(shop, roleId)}, starting now.`)
          : added;
      },
    }),
    remove: action({
      description: "Remove a rule, and take back the roles it earned",
      options: {
        product: PRODUCT,
        role: { type: "role", description: "All of the product's roles if left out" },
        keep: { type: "boolean", description: "Let members keep the role" },
      },
      async run({ services, shop }, { product, role: roleId, keep = false }) {
        const removed = await removeRules(services, shop, { product, roleId }, keep);
        if (removed === 0) return refused("There is no such rule. /role list shows them.");
        return done(
          rich`Removed ${count(removed, "rule")}. ${keep ? "Members keep the role." : "Members lose what no other rule earns them."}`,
        );
      },
    }),
    list: action({ description: "List the role rules", run: ({ shop }) => list(shop) }),
    sync: action({
      description: "Re-check every customer now",
      options: {
        confirm: { type: "boolean", description: "Go ahead with the removals that the last re-check held back" },
      },
      run: (context, { confirm = false }) => sync(context, confirm),
    }),
  },
  steps: {
    confirm: { run: (context) => sync(context, true) },
    page: { inPlace: true, run: ({ shop }, { argument }) => list(shop, argument) },
  },
};
