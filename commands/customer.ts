import { type Refused, refused } from "../src/base/outcome.ts";
import { type Action, action, type Command, type Context } from "../src/chat/command.ts";
import { suggestCustomers } from "../src/customers/directory/suggest.ts";
import { releaseKey } from "../src/customers/keys/claims.ts";
import { accountLink, accountNamed, accountsIn } from "../src/marketplaces/accounts.ts";
import type { RichText } from "../src/messages/card.ts";
import { picksIn, type Result } from "../src/messages/interaction.ts";
import { done } from "../src/messages/replies.ts";
import { member as mention, rich } from "../src/messages/text/rich.ts";
import { explainAccount, explainMember } from "../src/roles/explain.ts";
import { lookUp } from "../src/roles/look-up.ts";
import { reconcile } from "../src/roles/reconcile.ts";
import { accountMeant, accountToLink, type Change, changeCustomer } from "../src/setup/customer-changes.ts";
import { LOOK_UP_MENU } from "../src/setup/support.ts";
import { titleOf } from "../src/shops/products.ts";
import type { Shop } from "../src/shops/shop.ts";
import { accountMarketplaces, accountNames, hasDiscord, keepsAccounts } from "../src/shops/wording.ts";

const MEMBER = { type: "member", description: "The Discord member", required: true } as const;
const WHO = {
  member: { ...MEMBER, required: false },
  user: { type: "text", description: "Or their user ID on the marketplace" },
} as const;
function askWhom(shop: Shop, ways: string): Refused {
  const account = keepsAccounts(shop)
    ? ` Their user number or profile address on ${accountNames(shop)} works too.`
    : "";
  return refused(`Say whom you mean: give ${ways}.${account}`);
}

const linksMembers: Action["fits"] = (shop, config) => keepsAccounts(shop) && hasDiscord(shop, config);

/** Makes the change, and shows where the member now stands. */
async function changed({ services, shop, actor }: Context, change: Change, summary: RichText): Promise<Result> {
  const outcome = await changeCustomer(services, shop, change, actor);
  if (outcome.status === "refused") return outcome;
  if (!change.memberId) return done(summary);
  return { cards: [done(summary), await explainMember(services, shop, change.memberId)] };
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
        return typed
          ? lookUp(services, shop, typed)
          : askWhom(shop, hasDiscord(shop, services.config) ? "their name, or the member" : "their name");
      },
    }),
    link: action({
      description: "Link a marketplace account to a member by hand",
      fits: linksMembers,
      options: {
        member: MEMBER,
        user: { type: "text", description: "Their user ID or profile URL on the marketplace", required: true },
      },
      run(context, { member, user }) {
        const account = accountToLink(context.shop, user);
        if (typeof account !== "string") return account;
        return changed(
          context,
          { action: "link", memberId: member, account },
          rich`Linked to ${accountLink(account)}.`,
        );
      },
    }),
    unlink: action({
      description: "Undo a member's link to their marketplace account",
      fits: linksMembers,
      options: { member: MEMBER },
      run(context, { member }) {
        return changed(context, { action: "unlink", memberId: member }, rich`Unlinked.`);
      },
    }),
    grant: action({
      fits: hasDiscord,
      description: "Give a product to somebody who bought it elsewhere",
      options: {
        member: MEMBER,
        product: { type: "product", description: "The product", required: true },
        reason: { type: "text", description: "The reason, which is saved in their history", required: true },
      },
      run(context, { member, product, reason }) {
        const summary = rich`Granted **${titleOf(context.shop, product)}**. Only \`/customer revoke\` ends it.`;
        return changed(context, { action: "grant", memberId: member, product, reason }, summary);
      },
    }),
    revoke: action({
      fits: hasDiscord,
      description: "Take a product away, even if the marketplace says that they own it",
      options: {
        member: MEMBER,
        product: { type: "product", description: "The product. If you leave it out, they lose all their products" },
        reason: { type: "text", description: "The reason, which is saved in their history" },
      },
      run(context, { member, product, reason }) {
        const summary = rich`Revoked. \`/customer restore\` makes a purchase or key count again.`;
        return changed(context, { action: "revoke", memberId: member, product, reason }, summary);
      },
    }),
    restore: action({
      fits: hasDiscord,
      description: "Give back a product that you revoked",
      options: {
        member: WHO.member,
        product: { type: "product", description: "The product. If you leave it out, all revoked products return" },
        user: WHO.user,
      },
      run(context, { member, user, product }) {
        const account = accountMeant(context.shop, user ?? "");
        if (typeof account === "object") return account;
        if (!member && !account) return askWhom(context.shop, "the member");
        return changed(context, { action: "restore", memberId: member, account, product }, rich`Restored.`);
      },
    }),
    release: action({
      fits: hasDiscord,
      description: "Free a key that the wrong member entered",
      options: { key: { type: "text", description: "The license key", required: true } },
      async run(context, { key }) {
        const released = await releaseKey(context.services, context.shop, key, context.actor);
        if (released.status === "refused") return released;
        const summary = rich`Released. Its owner can now enter it with \`/verify\`.`;
        if (!released.memberId) return done(summary);
        await reconcile(context.services, context.shop, released.memberId);
        return { cards: [done(summary), await explainMember(context.services, context.shop, released.memberId)] };
      },
    }),
    transfer: action({
      fits: hasDiscord,
      description: "Move a customer's links, keys and grants to their new Discord account",
      options: {
        from: { ...MEMBER, description: "The old account" },
        to: { ...MEMBER, description: "The new account" },
      },
      run(context, { from, to }) {
        const summary = rich`Transferred. ${mention(from)} loses the roles.`;
        return changed(context, { action: "transfer", from, memberId: to }, summary);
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
