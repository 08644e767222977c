import { MINUTE } from "../src/base/clock.ts";
import { refused } from "../src/base/outcome.ts";
import { action, type Command, type Context, type Step } from "../src/chat/command.ts";
import { roleMention } from "../src/customers/audit.ts";
import { COLORS } from "../src/messages/card.ts";
import type { Result } from "../src/messages/interaction.ts";
import { count, done, paged } from "../src/messages/replies.ts";
import { channel, rich, time } from "../src/messages/text/rich.ts";
import { tellStaff } from "../src/outbox/enqueue.ts";
import { auditCard, leftInFull } from "../src/roles/audit/cards.ts";
import { readDeadline } from "../src/roles/audit/date.ts";
import { removeUnproven } from "../src/roles/audit/remove.ts";
import { CLOSED, closeRequest, requestLinks } from "../src/roles/audit/request.ts";
import { withProgress } from "../src/roles/bulk.ts";
import { removeRules } from "../src/roles/retire.ts";
import { addRule, setWithholding } from "../src/roles/rules.ts";
import { NO_DISCORD } from "../src/shops/channels.ts";
import { titleOf } from "../src/shops/products.ts";
import { inShop } from "../src/shops/transaction.ts";
import { hasDiscord, keepsAccounts } from "../src/shops/wording.ts";
import { heldCard } from "../src/sync/brake.ts";
import { readBuyersOfNewProducts } from "../src/sync/members.ts";
import { recheck } from "../src/sync/recheck.ts";

/** Discord stops taking edits to a reply after 15 minutes, so a longer run reports to the staff channel as well. */
const REPLY_LASTS = 14 * MINUTE;

const PRODUCT = { type: "product", description: 'A product, or "any"', required: true, any: true } as const;

function list({ services, shop }: Context, page?: string): Result {
  if (shop.roleRules.length === 0 && !hasDiscord(shop, services.config)) return NO_DISCORD;
  const items = shop.roleRules.map(
    ({ product, roleId }) => rich`**${titleOf(shop, product)}** → ${roleMention(shop, roleId)}`,
  );
  const body = items.length > 0 ? [] : rich`None yet. Run \`/role add\`.`;
  items.push(...shop.withholdingRoles.map((roleId) => rich`${roleMention(shop, roleId)} suspends the earned roles.`));
  return paged({ title: "Role rules", body }, items, "role:page", page);
}

async function sync({ services, shop, progress }: Context, confirmed: boolean): Promise<Result> {
  const startedAt = services.clock();
  const report = await recheck(services, shop, {
    confirmed,
    onProgress: (checked, total) =>
      progress({ color: COLORS.info, body: rich`Checked ${checked} of ${total} members.` }),
  });
  if (report === "busy") return refused("A re-check is already running. Its changes appear in the staff channel.");
  if (report.total === 0 && !hasDiscord(shop, services.config)) return NO_DISCORD;
  const body = rich`Checked ${report.checked} of ${count(report.total, "member")}: ${count(report.given, "role")} given, ${report.removed} removed.`;
  if (report.unanswered > 0)
    body.push(...rich`No clear answer came for ${count(report.unanswered, "member")}, so they lost nothing.`);
  if (report.troubled > 0)
    body.push(
      ...rich`Discord would not change the roles of ${count(report.troubled, "member")}. \`/doctor\` says why.`,
    );
  if (services.clock() - startedAt > REPLY_LASTS) await inShop(services, shop, (tx) => tellStaff(tx, done(body)));
  const summary = await withProgress(services, shop, body);
  return { cards: [summary, ...(report.held.length > 0 ? [heldCard(report.held, report.total)] : [])] };
}

const auditSteps: Record<string, Step> = {
  audit: {
    inPlace: true,
    run({ services, shop }, { argument }) {
      const [roleId, channelId, page] = argument.split(":");
      return auditCard(services, shop, { roleId, channelId, page });
    },
  },
  ask: {
    form: ({ shop }, { argument }) => ({
      title: keepsAccounts(shop) ? "Ask members to link" : "Ask members for their key",
      step: `role:post:${argument}`,
      fields: [
        {
          name: "date",
          label: "By when?",
          hint: "A number of days, or a date as year-month-day",
          value: "14",
          required: true,
        },
      ],
    }),
  },
  post: {
    async run({ services, shop }, { argument, values }) {
      const [roleId, channelId = ""] = argument.split(":");
      const date = readDeadline(values.date ?? "", services.clock());
      if (date.status === "refused") return date;
      const asked = await requestLinks(services, shop, { roleId, channelId, dueAt: date.dueAt });
      if (asked.status === "refused") return asked;
      return done(
        rich`The request is on its way to ${channel(channelId)}, and pings nobody. On ${time(date.dueAt)} the staff channel shows who is left. No role is removed until you confirm it there.`,
      );
    },
  },
  leave: {
    async run({ services, shop }, { argument }) {
      if (argument && !(await closeRequest(services, shop, Number(argument)))) return CLOSED;
      const closed = argument ? " The request to link is closed, and you can delete its post." : "";
      return done(rich`They keep their roles.${closed} Run \`/role audit\` whenever you want to look again.`);
    },
  },
  left: { run: ({ services, shop }, { argument }) => leftInFull(services, shop, Number(argument)) },
  "left-page": {
    inPlace: true,
    run({ services, shop }, { argument }) {
      const [dueAt, page] = argument.split(":");
      return leftInFull(services, shop, Number(dueAt), page);
    },
  },
  strip: {
    async run({ services, shop, actor }, { argument }) {
      const removed = await removeUnproven(services, shop, actor, Number(argument));
      if (removed.status === "refused") return removed;
      return withProgress(
        services,
        shop,
        rich`${count(removed.members, "member")} will lose the roles for which they have no proof. A buyer gets them back by proving their purchase.`,
      );
    },
  },
};

export const role: Command = {
  name: "role",
  description: "Choose which products earn which roles",
  access: "staff",
  fits: hasDiscord,
  actions: {
    add: action({
      description: "Give a role to a product's owners",
      needsMember: true,
      options: { product: PRODUCT, role: { type: "role", description: "The role they get", required: true } },
      async run({ services, shop, caller }, { product, role: roleId }) {
        await readBuyersOfNewProducts(services, shop);
        const added = await addRule(services, shop, caller, { product, roleId });
        return added.status === "ok"
          ? withProgress(
              services,
              shop,
              rich`Owners of **${titleOf(shop, product)}** get ${roleMention(shop, roleId)}, starting now.`,
            )
          : added;
      },
    }),
    remove: action({
      description: "Remove a rule, and take its role back from members",
      options: {
        product: PRODUCT,
        role: { type: "role", description: "The role. If you leave it out, all of the product's rules are removed" },
        keep: { type: "boolean", description: "Let members keep the role" },
      },
      async run({ services, shop }, { product, role: roleId, keep = false }) {
        const removed = await removeRules(services, shop, { product, roleId }, keep);
        if (removed === 0 && !hasDiscord(shop, services.config)) return NO_DISCORD;
        if (removed === 0) return refused("There is no such rule. /role list shows them.");
        return withProgress(
          services,
          shop,
          rich`Removed ${count(removed, "rule")}. ${keep ? "Members keep the role." : "Members lose the role, unless another rule gives it to them."}`,
        );
      },
    }),
    withhold: action({
      description: "Take buyers' roles away while they have a role such as Muted",
      options: {
        role: { type: "role", description: "A member with this role gets no buyer's role", required: true },
        off: { type: "boolean", description: "Undo this for that role" },
      },
      async run({ services, shop }, { role: roleId, off = false }) {
        const set = await setWithholding(services, shop, roleId, !off);
        if (set.status === "refused") return set;
        const body = off
          ? rich`${roleMention(shop, roleId)} no longer suspends the earned roles.`
          : rich`Members with ${roleMention(shop, roleId)} lose their earned roles, and get them back when it is taken away.`;
        return withProgress(services, shop, body);
      },
    }),
    audit: action({
      description: "See who holds a buyer's role without proof",
      options: {
        role: { type: "role", description: "The role to check. If you leave it out, all buyers' roles are checked" },
        channel: { type: "channel", description: "The channel in which you can then ask members to link" },
      },
      run: ({ services, shop }, args) =>
        !hasDiscord(shop, services.config)
          ? NO_DISCORD
          : auditCard(services, shop, { roleId: args.role, channelId: args.channel }),
    }),
    list: action({ description: "List the role rules", run: (context) => list(context) }),
    sync: action({
      description: "Ask the marketplaces about every customer now, and correct their roles",
      options: {
        confirm: { type: "boolean", description: "Go ahead with the removals that the last re-check held back" },
      },
      run: (context, { confirm = false }) => sync(context, confirm),
    }),
  },
  steps: {
    confirm: { run: (context) => sync(context, true) },
    progress: { inPlace: true, run: ({ services, shop }) => withProgress(services, shop) },
    ...auditSteps,
    page: { inPlace: true, run: (context, { argument }) => list(context, argument) },
  },
};
