import { action, type Command } from "../src/chat/command.ts";
import { savePublicKey } from "../src/leaks/public-keys.ts";
import { MARKETPLACES, marketplaceOf } from "../src/marketplaces/index.ts";
import type { Card } from "../src/messages/card.ts";
import type { Result } from "../src/messages/interaction.ts";
import { done, paged } from "../src/messages/replies.ts";
import { code, link, rich } from "../src/messages/text/rich.ts";
import { type Added, addProduct, removeProduct } from "../src/setup/products.ts";
import { titleOf } from "../src/shops/products.ts";
import type { Shop } from "../src/shops/shop.ts";

function added(outcome: Added): Result {
  if (outcome.status === "refused") return outcome;
  const { id, title, url } = outcome.product;
  return done(
    rich`Added **${link(title, url)}** as ${code(id)}. Give its buyers a role with \`/role add\`.\n${outcome.caveat ? `⚠️ ${outcome.caveat}` : ""}`,
  );
}

function list(shop: Shop, page?: string): Card {
  const items = shop.products.map(({ id, title, url }) => rich`**${link(title, url)}** ${code(id)}`);
  const body =
    items.length > 0 ? [] : rich`None yet. Run \`/product add\`, or send a webhook: products are learned from those.`;
  return paged({ title: "Products", body }, items, "product:page", page);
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
        },
        id: {
          type: "text",
          description: MARKETPLACES.map(({ name, products }) => `${name}'s ${products.namedBy}`).join(", or "),
          required: true,
        },
      },
      form(_context, { store, id }) {
        const form = marketplaceOf(store).products.form?.(id);
        return form && { ...form, step: `product:app:${store}` };
      },
      run: async ({ services, shop }, { store, id }) => added(await addProduct(services, shop, store, { id })),
    }),
    remove: action({
      description: "Remove a product, with its role rules and routes",
      options: { product: { type: "product", description: "The product", required: true } },
      async run({ services, shop }, args) {
        await removeProduct(services, shop, args.product);
        return done(
          rich`Removed **${titleOf(shop, args.product)}** with its role rules and routes. Roles that only it earned are taken back. Delete its webhook too, or it is learned again.`,
        );
      },
    }),
    key: action({
      description: "Save a product's RSA public key, so that its signatures count as proof",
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
    list: action({ description: "List the products", run: ({ shop }) => list(shop) }),
  },
  steps: {
    app: {
      async run({ services, shop }, { argument, values }) {
        const marketplace = argument || (MARKETPLACES.find(({ products }) => products.form)?.id ?? "");
        return added(await addProduct(services, shop, marketplace, values));
      },
    },
    page: { inPlace: true, run: ({ shop }, { argument }) => list(shop, argument) },
  },
};
