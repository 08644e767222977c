import { action, type Command, type Context } from "../src/chat/command.ts";
import { proveAccount, startLink } from "../src/customers/links.ts";
import { linksOfMember } from "../src/customers/records.ts";
import { accountLink } from "../src/marketplaces/accounts.ts";
import { MARKETPLACES } from "../src/marketplaces/index.ts";
import { COLORS } from "../src/messages/card.ts";
import type { Result } from "../src/messages/interaction.ts";
import { rich } from "../src/messages/text/rich.ts";
import { standingCard } from "../src/roles/standing-card.ts";
import { hasCredential } from "../src/shops/shop.ts";
import { keepsAccounts } from "../src/shops/wording.ts";
import { linkAccount } from "../src/sync/members.ts";

/** Its buyers prove their account with a token. */
const [marketplace] = MARKETPLACES;

async function start({ services, shop, caller }: Context): Promise<Result> {
  const links = await linksOfMember(services.db, shop.id, caller.id);
  const known = links.find((each) => each.marketplace === marketplace.id);
  if (known) {
    const intro = rich`You are already linked, so you need no token.\nYour account is ${accountLink(known.account)}. If a purchase is missing, run \`/purchases\`. To link a different account, run \`/unlink\` first.`;
    return standingCard(services, shop, caller.id, intro);
  }
  const started = await startLink(services, shop, marketplace, caller.id);
  if (started.status === "refused") return started;
  return {
    title: `Link your ${marketplace.name} account`,
    color: COLORS.info,
    body: rich`1. Open ${{ text: "your verification page", url: started.url }} and sign in to ${marketplace.name}.\n2. Copy the token that it shows.\n3. Press **Enter token** and paste it.`,
    buttons: [
      { label: `Open ${marketplace.name}`, url: started.url },
      { label: "Enter token", step: "link:ask", style: "primary" },
    ],
  };
}

async function finish({ services, shop, caller }: Context, token: string): Promise<Result> {
  const proven = await proveAccount(services, shop, marketplace, caller.id, token);
  if (proven.status === "refused") return proven;
  const linked = await linkAccount(services, shop, caller.id, proven.account);
  if (linked.status === "refused") return linked;
  let caveat = linked.complete
    ? ""
    : ` ${marketplace.name} is slow to list your purchases. They will be added by themselves.`;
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
      run: (context, { token }) => (token ? finish(context, token) : start(context)),
    }),
  },
  steps: {
    start: { needsMember: true, run: start },
    ask: {
      needsMember: true,
      form: () => ({
        title: `Link your ${marketplace.name} account`,
        step: "link:finish",
        fields: [
          { name: "token", label: "Token", hint: `From ${marketplace.name}'s verification page`, required: true },
        ],
      }),
    },
    finish: { needsMember: true, run: (context, { values }) => finish(context, values.token ?? "") },
  },
};
