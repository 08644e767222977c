import { refused } from "../src/base/outcome.ts";
import { type Action, action, type Command, type Context } from "../src/chat/command.ts";
import { suggestCustomers } from "../src/customers/directory/suggest.ts";
import { grant } from "../src/customers/grants.ts";
import { releaseKey } from "../src/customers/keys/claims.ts";
import { unlinkAccount } from "../src/customers/links.ts";
import { restore, revoke } from "../src/customers/revocations.ts";
import { transfer } from "../src/customers/transfer.ts";
import { accountLink, accountNamed, accountsIn } from "../src/marketplaces/accounts.ts";
import type { RichText } from "../src/messages/card.ts";
import { picksIn, type Result } from "../src/messages/interaction.ts";
import { done } from "../src/messages/replies.ts";
import { member as mention, rich } from "../src/messages/text/rich.ts";
import { explainAccount, explainMember } from "../src/roles/explain.ts";
import { lookUp } from "../src/roles/look-up.ts";
import { reconcile } from "../src/roles/reconcile.ts";
import { LOOK_UP_MENU } from "../src/setup/support.ts";
import { titleOf } from "../src/shops/products.ts";
import { accountMarketplaces, accountNames, hasDiscord, keepsAccounts } from "../src/shops/wording.ts";
import { linkAccount } from "../src/sync/members.ts";

const MEMBER = { type: "member", description: "The Discord member", required: true } as const;
const WHO = {
  member: { ...MEMBER, required: false },
  user: { type: "text", description: "Or their user ID on the marketplace" },
} as const;
const NOBODY = refused(
  "Say whom you mean: give the member, or their user number or profile address on the marketplace.",
);
const NO_ACCOUNTS = refused(
  "This shop's buyers have no accounts to link. To give somebody a product, use /customer grant.",
);
const linksMembers: Action["fits"] = (shop, config) => keepsAccounts(shop) && hasDiscord(shop, config);

const whichOf = (accounts: string[]): Result =>
  refused(
    `That number is a different person on each marketplace. Write ${accounts.join(" or ")}, or paste the address of their profile.`,
  );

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
      description: "Show what a customer owns, and why they have or lack a role",
      options: {
        name: { type: "text", description: "Their name on Discord or on the marketplace", search: suggestCustomers },
        member: { ...WHO.member, description: "Or the Discord member" },
        user: WHO.user,
      },
      forSupport: true,
      memberMenu: LOOK_UP_MENU,
      run({ services, shop }, { name, member, user }) {
        if (member) return explainMember(services, shop, member);
        const [account, ...namesakes] = accountsIn(user ?? "", accountMarketplaces(shop));
        if (account && namesakes.length === 0) return explainAccount(services, shop, account);
        const typed = name ?? user;
        return typed ? lookUp(services, shop, typed) : NOBODY;
      },
    }),
    link: action({
      description: "Link a marketplace account to a member by hand",
      fits: linksMembers,
      options: {
        member: MEMBER,
        user: { type: "text", description: "Their user ID or profile URL on the marketplace", required: true },
      },
      async run(context, { member, user }) {
        const [account, ...namesakes] = accountsIn(user, accountMarketplaces(context.shop));
        if (account && namesakes.length > 0) return whichOf([account, ...namesakes]);
        if (!keepsAccounts(context.shop)) return NO_ACCOUNTS;
        if (!account)
          return refused(`Give a ${accountNames(context.shop)} user's number, or the address of their profile.`);
        const linked = await linkAccount(context.services, context.shop, member, account, context.actor);
        return linked.status === "ok" ? changed(context, member, rich`Linked to ${accountLink(account)}.`) : linked;
      },
    }),
    unlink: action({
      description: "Undo a member's link to their marketplace account",
      fits: linksMembers,
      options: { member: MEMBER },
      async run(context, { member }) {
        const unlinked = await unlinkAccount(context.services, context.shop, member, context.actor);
        return unlinked
          ? changed(context, member, rich`Unlinked.`)
          : refused(`That member has no linked ${accountNames(context.shop)} account.`);
      },
    }),
    grant: action({
      fits: hasDiscord,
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
      fits: hasDiscord,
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
      fits: hasDiscord,
      description: "Undo a revocation",
      options: {
        member: WHO.member,
        product: { type: "product", description: "Every revoked product if left out" },
        user: WHO.user,
      },
      async run(context, { member, user, product }) {
        const [account, ...namesakes] = accountsIn(user ?? "", accountMarketplaces(context.shop));
        if (!member && !account) return NOBODY;
        if (account && namesakes.length > 0) return whichOf([account, ...namesakes]);
        const restored = await restore(
          context.services,
          context.shop,
          { memberId: member, account },
          product,
          context.actor,
        );
        if (restored.status === "refused") return restored;
        return member ? changed(context, member, rich`Restored.`) : done(rich`Restored.`);
      },
    }),
    release: action({
      fits: hasDiscord,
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
      fits: hasDiscord,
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
    pick: {
      inPlace: true,
      forSupport: true,
      run: ({ services, shop }, { values }) => lookUp(services, shop, picksIn(values)[0] ?? ""),
    },
    member: {
      forSupport: true,
      inPlace: true,
      run: ({ services, shop }, { argument }) => explainMember(services, shop, ...idAndPage(argument)),
    },
    user: {
      forSupport: true,
      inPlace: true,
      run: ({ services, shop }, { argument }) => {
        const [short, page] = idAndPage(argument);
        return explainAccount(services, shop, accountNamed(short), page);
      },
    },
  },
};

function idAndPage(argument: string): [id: string, page?: string] {
  const [, id = "", page] = /^(.*?)(?::(\d+))?$/s.exec(argument) ?? [];
  return [id, page];
}
