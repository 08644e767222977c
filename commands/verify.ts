import { type Outcome, type Refused, refused } from "../src/base/outcome.ts";
import { readProduct } from "../src/chat/arguments.ts";
import { action, type Command, type Context } from "../src/chat/command.ts";
import { claimKey, inspectKey, type KeyEntry } from "../src/customers/keys/enter.ts";
import { linksOfMember } from "../src/customers/records.ts";
import { accountLink } from "../src/marketplaces/accounts.ts";
import { MARKETPLACES, marketplaceOf, marketplacesWith, namesOf } from "../src/marketplaces/index.ts";
import { COLORS } from "../src/messages/card.ts";
import type { Form, Result, Upload } from "../src/messages/interaction.ts";
import { done, STEPS } from "../src/messages/replies.ts";
import { prose } from "../src/messages/text/commands.ts";
import { member, rich } from "../src/messages/text/rich.ts";
import { standingCard } from "../src/roles/standing-card.ts";
import { titleOf } from "../src/shops/products.ts";
import { type Shop, sellsOn } from "../src/shops/shop.ts";
import { keySources, marketplacesOf } from "../src/shops/wording.ts";

const KEY_FILE = MARKETPLACES.map(({ keys }) => keys?.file).find(Boolean);

function whichKeys(shop: Shop): string | undefined {
  const kinds = marketplacesOf(shop).flatMap(({ name, keys }) => (keys ? `${name} ${keys.called}` : []));
  return kinds.length > 0 ? `A ${kinds.join(" or a ")}` : undefined;
}

function keyForm({ shop, caller }: Context): Form | undefined {
  if (!shop.keyVerification && caller.platform === "discord") return undefined;
  const product = {
    name: "product",
    label: "Product (optional)",
    hint: "You can usually leave this empty",
  };
  const key = { name: "key", label: "License key", hint: whichKeys(shop), required: true };
  return {
    title: "Enter your license key",
    step: "verify:check",
    fields: shop.products.length > 1 ? [key, product] : [key],
  };
}

async function keyIn(upload: Upload): Promise<Outcome<{ key: string }>> {
  if (!KEY_FILE) return refused("No file holds a key. Type it instead.");
  const file = await upload.read(KEY_FILE.maxBytes);
  if (file.status === "too-big")
    return refused(
      `That file is too big to be ${KEY_FILE.name}, which is in the game's folder and has at most ${KEY_FILE.maxBytes / 2 ** 20} MB. Upload that one, or type your key instead.`,
    );
  if (file.status !== "ok") return refused("The file could not be fetched from Discord. Upload it again.");
  const data = KEY_FILE.read(file.content);
  return data.status === "ok" ? data : refused(data.reason);
}

/** Linking needs no key, so it helps whatever was wrong with this one. */
async function withLinkOffer({ services, shop, caller }: Context, refusal: Refused): Promise<Result> {
  const links = await linksOfMember(services.db, shop.id, caller.id);
  const open = marketplacesWith("accounts").filter(
    (each) => sellsOn(shop, each) && !links.some(({ marketplace }) => marketplace === each.id),
  );
  if (open.length === 0) return refusal;
  return {
    color: COLORS.warning,
    body: rich`${prose(refusal.reason)}\n**Bought on ${namesOf(open)}?** Then you need no key. Press **Link account**, or run \`/link\`.`,
    buttons: [{ label: "Link account", step: STEPS.link, style: "primary" }],
  };
}

async function check(context: Context, entry: KeyEntry): Promise<Result> {
  const { services, shop, caller } = context;
  if (caller.platform === "slack") return checkWithoutClaiming(context, entry);
  const claimed = await claimKey(services, shop, caller.id, entry);
  if (claimed.status === "refused") return withLinkOffer(context, claimed);
  const { id, name, accounts } = marketplaceOf(claimed.product);
  const intro = claimed.provisional
    ? rich`${name} is down, so your key is accepted for now. It will be checked as soon as ${name} is back.`
    : rich`Your key for **${titleOf(shop, claimed.product)}** is valid.`;
  const card = await standingCard(services, shop, caller.id, intro, { thanks: true });
  // Linking ties the key to its purchase, so that a refund can end it.
  const links = await linksOfMember(services.db, shop.id, caller.id);
  if (!accounts || links.some(({ marketplace }) => marketplace === id)) return card;
  const value = rich`Please also \`/link\` your ${name} account. It proves that the key is yours, and you also get the roles for your other purchases.`;
  return {
    ...card,
    fields: [...(card.fields ?? []), { name: "One more step, if you like", value }],
    buttons: [{ label: "Link account", step: STEPS.link }, ...(card.buttons ?? [])],
  };
}

async function checkWithoutClaiming({ services, shop, caller }: Context, entry: KeyEntry): Promise<Result> {
  const found = await inspectKey(services, shop, caller, entry);
  if (found.status === "refused") return found;
  const body = rich`That key is valid for **${titleOf(shop, found.product)}**. Checking it here does not claim it.`;
  if (caller.staff && found.account) body.push(...rich`It was downloaded by ${accountLink(found.account)}.`);
  if (caller.staff && found.claim?.member_id) body.push(...rich`It is claimed by ${member(found.claim.member_id)}.`);
  return done(body);
}

export const verify: Command = {
  name: "verify",
  description: "Enter a license key to prove a purchase",
  fits: (shop) => keySources(shop).length > 0,
  access: "anyone",
  actions: {
    "": action({
      options: {
        key: { type: "text", description: "Your license key" },
        product: { type: "product", description: "The product. You can usually leave it out" },
        file: { type: "file", description: `The game's ${KEY_FILE?.name}, instead of a key` },
      },
      form: (context, { key }) => (key || context.upload ? undefined : keyForm(context)),
      async run(context, { key, product }) {
        if (key || !context.upload) return check(context, { typed: key ?? "", product });
        const read = await keyIn(context.upload);
        return read.status === "ok" ? check(context, { typed: read.key, product }) : read;
      },
    }),
  },
  steps: {
    ask: { form: keyForm, run: (context) => check(context, { typed: "" }) },
    check: {
      run(context, { values }) {
        const product = values.product?.trim() ? readProduct(context.shop, values.product) : undefined;
        return product?.status === "refused"
          ? product
          : check(context, { typed: values.key ?? "", product: product?.value });
      },
    },
  },
};
