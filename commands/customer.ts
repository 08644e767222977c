import type { RichText } from "../src/chat/card.ts";
import { action, type Command, type Context, type Result } from "../src/chat/command.ts";
import { done } from "../src/chat/replies.ts";
import { member as mention, rich } from "../src/chat/text/rich.ts";
import { polymartUser } from "../src/customers/audit.ts";
import { explainMember, explainUser } from "../src/customers/explain.ts";
import { grant } from "../src/customers/grants.ts";
import { linkAccount, unlinkAccount } from "../src/customers/links.ts";
import { reconcile } from "../src/customers/reconcile.ts";
import { releaseKey } from "../src/customers/release-key.ts";
import { restore, revoke } from "../src/customers/revocations.ts";
import { transfer } from "../src/customers/transfer.ts";
import { userIdFromText } from "../src/marketplaces/polymart/urls.ts";
import { refused } from "../src/outcome.ts";
import { titleOf } from "../src/shops/products.ts";

const MEMBER = { type: "member", description: "The Discord member", required: true } as const;
const WHO = {
  member: { ...MEMBER, required: false },
  user: { type: "text", description: "Or their Polymart user ID" },
} as const;
const NOBODY = refused("Name a member, or give a Polymart user's number or profile address.");
const NOT_A_USER = refused("Give a Polymart user's number, or the address of their profile.");

/** Applies a change to the member's roles, and shows where they now stand. */
async function changed({ services, shop }: Context, memberId: string, summary: RichText): Promise<Result> {
  await reconcile(services, shop, memberId);
  return { cards: [done(summary), await explainMember(services, shop, memberId)] };
}

export const customer: Command = {
  name: "customer",
  description: "Look up and help a customer",
  access: "staff",
  actions: {
    lookup: action({
      description: "Explain why somebody has or lacks a role",
      options: WHO,
      run({ services, shop }, { member, user }) {
        if (member) return explainMember(services, shop, member);
        const userId = userIdFromText(user ?? "");
        return userId ? explainUser(services, shop, userId) : NOBODY;
      },
    }),
    link: action({
      description: "Link a Polymart user to a member by hand",
      options: {
        member: MEMBER,
        user: { type: "text", description: "Their Polymart user ID or profile URL", required: true },
      },
      async run(context, { member, user }) {
        const userId = userIdFromText(user);
        if (!userId) return NOT_A_USER;
        const linked = await linkAccount(context.services, context.shop, member, userId, context.actor);
        return linked.status === "ok" ? changed(context, member, rich`Linked to ${polymartUser(userId)}.`) : linked;
      },
    }),
    unlink: action({
      description: "Undo a member's Polymart link",
      options: { member: MEMBER },
      async run(context, { member }) {
        const unlinked = await unlinkAccount(context.services, context.shop, member, context.actor);
        return unlinked
          ? changed(context, member, rich`Unlinked.`)
          : refused("That member has no linked Polymart account.");
      },
    }),
    grant: action({
      description: "Give a product to somebody who bought it elsewhere",
      options: {
        member: MEMBER,
        product: { type: "product", description: "The product", required: true },
        reason: { type: "text", description: "Why, for the audit log", required: true },
      },
      async run(context, { member, product, reason }) {
        await grant(context.services, context.shop, member, product, { actor: context.actor, reason });
        return changed(
          context,
          member,
          rich`Granted **${titleOf(context.shop, product)}**. Only \`/customer revoke\` ends it.`,
        );
      },
    }),
    revoke: action({
      description: "Take a product away, whatever the marketplace says",
      options: {
        member: MEMBER,
        product: { type: "product", description: "Everything they own if left out" },
        reason: { type: "text", description: "Why, for the audit log" },
      },
      async run(context, { member, product, reason = "no reason given" }) {
        const revoked = await revoke(context.services, context.shop, member, product, { actor: context.actor, reason });
        return revoked.status === "ok"
          ? changed(context, member, rich`Revoked. \`/customer restore\` makes a purchase or key count again.`)
          : revoked;
      },
    }),
    restore: action({
      description: "Undo a revocation",
      options: {
        member: WHO.member,
        product: { type: "product", description: "Every revoked product if left out" },
        user: WHO.user,
      },
      async run(context, { member, user, product }) {
        const userId = userIdFromText(user ?? "");
        if (!member && !userId) return NOBODY;
        const restored = await restore(
          context.services,
          context.shop,
          { memberId: member, userId },
          product,
          context.actor,
        );
        if (restored.status === "refused") return restored;
        return member ? changed(context, member, rich`Restored.`) : done(rich`Restored.`);
      },
    }),
    release: action({
      description: "Free a key that the wrong member claimed",
      options: { key: { type: "text", description: "The license key", required: true } },
      async run(context, { key }) {
        const released = await releaseKey(context.services, context.shop, key, context.actor);
        if (released.status === "refused") return released;
        const summary = rich`Released. Its owner can now enter it with \`/verify\`.`;
        return released.memberId ? changed(context, released.memberId, summary) : done(summary);
      },
    }),
    transfer: action({
      description: "Move everything to a new Discord account",
      options: {
        from: { ...MEMBER, description: "The old account" },
        to: { ...MEMBER, description: "The new account" },
      },
      async run(context, { from, to }) {
        const moved = await transfer(context.services, context.shop, from, to, context.actor);
        if (moved.status === "refused") return moved;
        await reconcile(context.services, context.shop, from);
        return changed(context, to, rich`Transferred. ${mention(from)} loses the roles.`);
      },
    }),
  },
  steps: {
    member: {
      inPlace: true,
      run: ({ services, shop }, { argument }) => explainMember(services, shop, ...idAndPage(argument)),
    },
    user: {
      inPlace: true,
      run: ({ services, shop }, { argument }) => explainUser(services, shop, ...idAndPage(argument)),
    },
  },
};

function idAndPage(argument: string): [id: string, page?: string] {
  const [id = "", page] = argument.split(":");
  return [id, page];
}
