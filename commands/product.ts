import { digest } from "../src/base/digest.ts";
import { refused } from "../src/base/outcome.ts";
import { action, type Command, type Context } from "../src/chat/command.ts";
import { savePublicKey } from "../src/leaks/public-keys.ts";
import { MARKETPLACES, marketplaceOf } from "../src/marketplaces/index.ts";
import type { Product } from "../src/marketplaces/products.ts";
import { type Card, COLORS, type RichText } from "../src/messages/card.ts";
import type { Result } from "../src/messages/interaction.ts";
import { count, done, paged } from "../src/messages/replies.ts";
import { prose } from "../src/messages/text/commands.ts";
import { code, link, rich } from "../src/messages/text/rich.ts";
import { countLosers } from "../src/roles/retire.ts";
import { gatherProducts, namesIn } from "../src/setup/find-products.ts";
import { describeGathered } from "../src/setup/guided/products.ts";
import { describeTwins, joinProducts, splitProduct } from "../src/setup/joins.ts";
import { type Added, addProduct, removeProduct } from "../src/setup/products.ts";
import { twinsOf } from "../src/shops/joins.ts";
import { titleOf } from "../src/shops/products.ts";
import type { Shop } from "../src/shops/shop.ts";
import { hasDiscord, marketplacesOf, tracesFiles } from "../src/shops/wording.ts";

const suggestJoins = ({ services, shop }: Context, products: Product[]): RichText =>
  describeTwins(services.shops.get(shop.id) ?? shop, products);

function added(context: Context, outcome: Added): Result {
  if (outcome.status === "refused") return outcome;
  const { services, shop } = context;
  const { id, title, url } = outcome.product;
  const next = hasDiscord(shop, services.config)
    ? rich`Give its buyers a role with \`/role add\`.`
    : rich`To announce its releases in another channel too, run \`/announce add\`.`;
  return done([
    ...rich`Added **${link(title, url)}** as ${code(id)}. ${outcome.detail ? `${outcome.detail} ` : ""}${next}\n${outcome.caveat && rich`⚠️ ${prose(outcome.caveat)}`}`,
    ...suggestJoins(context, [outcome.product]),
  ]);
}

const placed = (shop: Shop, id: string): RichText => rich`**${titleOf(shop, id)}** on ${marketplaceOf(id).name}`;

function list(shop: Shop, page?: string): Card {
  const items = shop.products.map(({ id, title, url }) => {
    const twins = twinsOf(shop, id).join(", ");
    return rich`**${link(title, url)}** ${code(id)}${twins && rich`, joined with ${code(twins)}`}`;
  });
  const body =
    items.length > 0
      ? []
      : rich`None yet. Run \`/setup start\` to find your products, or add one with \`/product add\`.`;
  return paged({ title: "Products", body }, items, "product:page", page);
}

/** A product's ID can be longer than a button's. */
const tagOf = (id: string): string => digest(id).slice(0, 32);

function askFirst(shop: Shop, id: string, losers: number): Card {
  return {
    title: "Remove this product?",
    color: COLORS.warning,
    body: rich`${count(losers, "member")} would lose a role that they have only for **${titleOf(shop, id)}**. If you let them keep it, a later refund will not take it. Nothing has changed yet.`,
    buttons: [
      { label: "Remove, and let them keep the roles", step: `product:remove:keep:${tagOf(id)}`, style: "primary" },
      { label: "Remove, and take the roles", step: `product:remove:take:${tagOf(id)}`, style: "danger" },
      { label: "Cancel", step: "product:cancel" },
    ],
  };
}

async function remove({ services, shop }: Context, id: string, keep: boolean): Promise<Result> {
  await removeProduct(services, shop, id, keep);
  const roles = keep ? "Members keep their roles. " : "Members lose the roles that they had only for this product. ";
  return done(
    rich`Removed **${titleOf(shop, id)}** with its settings. ${shop.roleRules.length > 0 ? roles : ""}If it has a webhook, delete that too, or its next event adds the product again.`,
  );
}

export const product: Command = {
  name: "product",
  description: "Manage this shop's products",
  access: "staff",
  actions: {
    add: action({
      description: "Add a product",
      options: {
        store: {
          type: "text",
          description: "Where it is sold",
          required: true,
          choices: MARKETPLACES.map(({ id }) => id),
          labels: Object.fromEntries(MARKETPLACES.map(({ id, name }) => [id, name])),
        },
        id: {
          type: "text",
          description: `Its ${[...new Set(MARKETPLACES.map(({ products }) => products.namedBy))].join(", or its ")}`,
          required: true,
        },
      },
      form(_context, { store, id }) {
        const form = marketplaceOf(store).products.form?.(id);
        return form && { ...form, step: `product:app:${store}` };
      },
      async run(context, { store, id }) {
        const { services, shop } = context;
        const marketplace = marketplaceOf(store);
        if (namesIn(id, marketplace).ids.length < 2)
          return added(context, await addProduct(services, shop, store, { id }));
        const gathered = await gatherProducts(services, shop, marketplace, { products: id }, { search: false });
        if (gathered.status === "refused") return gathered;
        const body = [...describeGathered(gathered.added, gathered.notes), ...suggestJoins(context, gathered.added)];
        return { color: COLORS.info, body };
      },
    }),
    remove: action({
      description: "Remove a product, with its rules and routes",
      options: { product: { type: "product", description: "The product", required: true } },
      async run(context, args) {
        const losers = await countLosers(context.services, context.shop, args.product);
        return losers > 0 ? askFirst(context.shop, args.product, losers) : remove(context, args.product, false);
      },
    }),
    key: action({
      description: "Save a product's RSA public key, so that its signatures count as proof",
      fits: tracesFiles,
      options: {
        product: { type: "product", description: "The product", required: true },
        key: { type: "text", description: "Its %%__RSA_PUBLIC_KEY__%%, from a download of your own", required: true },
      },
      async run({ services, shop }, args) {
        const saved = await savePublicKey(services, shop, args.product, args.key);
        return saved.status === "ok"
          ? done(
              rich`Saved. \`/trace\` now trusts signatures of **${titleOf(shop, args.product)}** that this key opens.`,
            )
          : saved;
      },
    }),
    join: action({
      fits: (shop) => marketplacesOf(shop).length > 1,
      description: "Say that two products are one plugin on two marketplaces",
      options: {
        product: { type: "product", description: "The product on one marketplace", required: true },
        with: { type: "product", description: "The same plugin on the other", required: true },
      },
      async run({ services, shop }, args) {
        const joined = await joinProducts(services, shop, args.product, args.with);
        if (joined.status === "refused") return joined;
        return done(
          rich`${placed(shop, args.product)} and ${placed(shop, args.with)} are joined. A role rule or a route for either covers both, and a release is announced once, with both links.`,
        );
      },
    }),
    split: action({
      fits: (shop) => marketplacesOf(shop).length > 1,
      description: "Separate a product from the one that it is joined with",
      options: { product: { type: "product", description: "The product", required: true } },
      async run({ services, shop }, args) {
        const split = await splitProduct(services, shop, args.product);
        if (split.status === "refused") return split;
        return done(
          rich`${placed(shop, args.product)} is no longer joined. Each role rule and route now covers only the product that it names. Members lose the roles that they had only through the other product.`,
        );
      },
    }),
    list: action({ description: "List the products", run: ({ shop }) => list(shop) }),
  },
  steps: {
    app: {
      async run(context, { argument, values }) {
        const { services, shop } = context;
        const marketplace = argument || (MARKETPLACES.find(({ products }) => products.form)?.id ?? "");
        return added(context, await addProduct(services, shop, marketplace, values));
      },
    },
    remove: {
      inPlace: true,
      run(context, { argument }) {
        const [choice, tag] = argument.split(":");
        const found = context.shop.products.find(({ id }) => tagOf(id) === tag);
        return found ? remove(context, found.id, choice === "keep") : refused("That product is removed already.");
      },
    },
    cancel: { inPlace: true, run: () => done(rich`Nothing was removed.`) },
    page: { inPlace: true, run: ({ shop }, { argument }) => list(shop, argument) },
  },
};
