import { refused } from "../src/base/outcome.ts";
import { action, type Command, type Context } from "../src/chat/command.ts";
import { proveAccount } from "../src/customers/links.ts";
import { accountLink } from "../src/marketplaces/accounts.ts";
import type { Marketplace } from "../src/marketplaces/marketplace.ts";
import { type Button, COLORS, type RichText } from "../src/messages/card.ts";
import type { Result } from "../src/messages/interaction.ts";
import { STEPS } from "../src/messages/replies.ts";
import { link as linkTo, rich } from "../src/messages/text/rich.ts";
import { standingCard } from "../src/roles/standing-card.ts";
import { hasCredential, type Shop } from "../src/shops/shop.ts";
import { accountMarketplaces, accountNames, keepsAccounts } from "../src/shops/wording.ts";
import { beginLinking, type Search } from "../src/sync/find-accounts.ts";
import { linkAccount } from "../src/sync/members.ts";

const takesTokens = ({ accounts }: Marketplace): boolean => !accounts?.discordPage;

/** `/link token:` and older buttons name no marketplace, and mean the shop's first that takes a token. */
function tokenMarketplace(shop: Shop, named: string): Marketplace | undefined {
  return accountMarketplaces(shop).find((each) => takesTokens(each) && (named || each.id) === each.id);
}

/** What the buyer reads and can press for one marketplace. Beside others, it is only an offer. */
function offerOf(search: Search & { marketplace: Marketplace }, alone: boolean): { body: RichText; buttons: Button[] } {
  const { id, name, accounts } = search.marketplace;
  if (search.status === "linked") {
    const account = accountLink(search.account);
    if (!takesTokens(search.marketplace)) return { body: rich`You are linked to ${account}.`, buttons: [] };
    const lead = alone ? "You are already linked, so you need no token." : `You are already linked on ${name}.`;
    const body = rich`${lead}\nYour account is ${account}. If a purchase is missing, run \`/purchases\`. To link a different account, run \`/unlink\` first.`;
    return { body, buttons: [] };
  }
  const heading = alone ? [] : rich`**Bought on ${name}?**`;
  if (search.status === "refused") return { body: [...heading, ...rich`${search.reason}`], buttons: [] };
  if (search.status === "ok")
    return {
      body: [
        ...heading,
        ...rich`1. Open ${linkTo("your verification page", search.url)} and sign in to ${name}.\n2. Copy the token that it shows.\n3. Press **Enter token** and paste it.`,
      ],
      buttons: [
        { label: `Open ${name}`, url: search.url },
        { label: "Enter token", step: `link:ask:${id}`, style: "primary" },
      ],
    };
  const url = accounts?.discordPage ?? "";
  return {
    body: [
      ...heading,
      ...rich`No ${name} account is connected to your Discord account.\n1. Open ${linkTo(`your Discord settings on ${name}`, url)} and connect this Discord account.\n2. Come back and press **Check again**.`,
    ],
    buttons: [
      { label: `Connect Discord on ${name}`, url },
      { label: "Check again", step: STEPS.link, style: alone ? "primary" : undefined },
    ],
  };
}

async function start({ services, shop, caller }: Context): Promise<Result> {
  if (!keepsAccounts(shop)) {
    const instead = shop.keyVerification
      ? "If you have a license key, enter it with /verify."
      : "If you bought something, ask staff.";
    return refused(`There is no account to link in this shop. ${instead}`);
  }
  const begun = await beginLinking(services, shop, caller.id);
  if (begun.status === "refused") return begun;
  const { searches, refreshed } = begun;
  const reasons = searches.flatMap((search) => (search.status === "refused" ? search.reason : []));
  if (!refreshed && reasons.length === searches.length) return refused(reasons.join(" "));
  const offers = searches.map((search) => ({ ...offerOf(search, searches.length === 1), status: search.status }));
  const found = offers.flatMap(({ status, body }) => (status === "linked" ? body : []));
  const open = offers.flatMap(({ status, body }) => (status === "linked" ? [] : body));
  const buttons = offers.flatMap((offer) => offer.buttons);
  if (!refreshed) return { title: `Link your ${accountNames(shop)} account`, color: COLORS.info, body: open, buttons };
  if (!refreshed.complete) found.push(...rich`Some purchases could not be read yet. They will be added automatically.`);
  const card = await standingCard(services, shop, caller.id, found, { ...refreshed, thanks: begun.isNew });
  // What they own follows their account, or it would read as part of the other marketplace's steps.
  return { ...card, body: [...card.body, ...open], buttons: [...buttons, ...(card.buttons ?? [])] };
}

async function finish(context: Context, named: string, token: string): Promise<Result> {
  const { services, shop, caller } = context;
  const marketplace = tokenMarketplace(shop, named);
  if (!keepsAccounts(shop)) return start(context);
  if (!marketplace)
    return refused(
      `There is nothing to paste, because a name or a number does not prove that the account is yours. Run /link with no token, and ${accountNames(shop)} finds you by your Discord account.`,
    );
  const proven = await proveAccount(services, shop, marketplace, caller.id, token);
  if (proven.status === "refused") return proven;
  const linked = await linkAccount(services, shop, caller.id, proven.account);
  if (linked.status === "refused") return linked;
  let caveat = linked.complete
    ? ""
    : ` ${marketplace.name} is slow to list your purchases. They will be added automatically.`;
  if (!hasCredential(shop, marketplace.apiKey))
    caveat = " This shop cannot read older purchases yet, so tell staff if one is missing.";
  return standingCard(services, shop, caller.id, rich`You are linked to ${accountLink(proven.account)}.${caveat}`, {
    ...linked,
    thanks: true,
  });
}

export const link: Command = {
  name: "link",
  description: "Link your marketplace account and get your roles",
  fits: keepsAccounts,
  access: "anyone",
  actions: {
    "": action({
      needsMember: true,
      options: { token: { type: "text", description: "The token from the verification page, if you have one" } },
      run: (context, { token }) => (token ? finish(context, "", token) : start(context)),
    }),
  },
  steps: {
    start: { needsMember: true, run: start },
    ask: {
      needsMember: true,
      form({ shop }, { argument }) {
        const marketplace = tokenMarketplace(shop, argument);
        return (
          marketplace && {
            title: `Link your ${marketplace.name} account`,
            step: `link:finish:${marketplace.id}`,
            fields: [
              { name: "token", label: "Token", hint: `From ${marketplace.name}'s verification page`, required: true },
            ],
          }
        );
      },
      // The shop has stopped selling where a token is needed.
      run: start,
    },
    finish: {
      needsMember: true,
      run: (context, { argument, values }) => finish(context, argument, values.token ?? ""),
    },
  },
};
