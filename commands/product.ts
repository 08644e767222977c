import type { Card } from "../src/chat/card.ts";
import { action, type Command, type Result } from "../src/chat/command.ts";
import type { Form } from "../src/chat/interaction.ts";
import { done, paged } from "../src/chat/replies.ts";
import { code, link, rich } from "../src/chat/text/rich.ts";
import { STORES } from "../src/marketplaces/products.ts";
import { savePublicKey } from "../src/placeholders/public-keys.ts";
import { type Added, addPatchKitApp, addPolymartProduct, removeProduct } from "../src/shops/edit-products.ts";
import { titleOf } from "../src/shops/products.ts";
import type { Shop } from "../src/shops/shop.ts";

function appForm(name: string): Form {
  return {
    title: "Add a PatchKit app",
    step: "product:app",
    fields: [
      {
        name: "name",
        label: "Internal name",
        hint: "Exactly as in PatchKit's panel",
        value: name.slice(0, 201),
        required: true,
      },
      { name: "secret", label: "App secret", hint: "On the app's Overview page. Needed to check license keys" },
      { name: "title", label: "Title (optional)", hint: "What buyers call it" },
      {
        name: "key",
        label: "A key to test with (optional)",
        hint: "Proves the app secret. It counts as one use of that key",
      },
    ],
  };
}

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
        store: { type: "text", description: "Where it is sold", required: true, choices: STORES },
        id: { type: "text", description: "Polymart's product ID or URL, or PatchKit's app name", required: true },
      },
      form: (_context, { store, id }) => (store === "patchkit" ? appForm(id) : undefined),
      run: async ({ services, shop }, { id }) => added(await addPolymartProduct(services, shop, id)),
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
      run: async ({ services, shop }, { values: { name = "", title, secret, key } }) =>
        added(await addPatchKitApp(services, shop, { name, title, appSecret: secret, testKey: key })),
    },
    page: { inPlace: true, run: ({ shop }, { argument }) => list(shop, argument) },
  },
};
