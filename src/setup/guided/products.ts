import { MARKETPLACES } from "../../marketplaces/index.ts";
import type { Marketplace } from "../../marketplaces/marketplace.ts";
import type { Product } from "../../marketplaces/products.ts";
import type { Button, RichText } from "../../messages/card.ts";
import type { Form, FormField, Progress, Values } from "../../messages/interaction.ts";
import { count } from "../../messages/replies.ts";
import { prose } from "../../messages/text/commands.ts";
import { bullets, joinInline, rich } from "../../messages/text/rich.ts";
import { clip } from "../../messages/text/shorten.ts";
import { hasCredential, type Shop, sellsOn } from "../../shops/shop.ts";
import { marketplacesOf } from "../../shops/wording.ts";
import { saveCredentials } from "../credentials.ts";
import { gatherProducts } from "../find-products.ts";
import { describeTwins } from "../joins.ts";
import type { Scene, Screen } from "./screen.ts";

const TITLES_SHOWN = 20;
const NOTES_SHOWN = 8;

const connectButton = ({ id }: Marketplace, label: string): Button => ({
  label,
  step: `setup:connect:${id}`,
  style: "primary",
});

export function titlesOf(products: Pick<Product, "title">[]): RichText {
  const more = products.length - TITLES_SHOWN;
  return rich`${joinInline(products.slice(0, TITLES_SHOWN).map(({ title }) => clip(title, 40)))}${more > 0 ? ` and ${more} more` : ""}`;
}

export function marketplaceScreen({ services, shop }: Scene): Screen {
  const needs = MARKETPLACES.map((marketplace) => {
    const { name, apiKey, products } = marketplace;
    if (sellsOn(shop, marketplace) && (!apiKey || hasCredential(shop, apiKey))) return rich`**${name}** is connected.`;
    if (apiKey?.needs) return rich`**${name}** needs an ${apiKey.label} from your account there. ${apiKey.needs}`;
    const need = apiKey
      ? `an API key that may "${apiKey.permission}"`
      : `the ${products.search?.[0]?.label.toLowerCase() ?? products.namedBy}`;
    return rich`**${name}** needs ${need}, from your account there.`;
  });
  const enough = services.config.POLL_SECONDS > 0 ? "You need no domain and no webhook. " : "";
  return {
    title: "Where do you sell?",
    body: [...bullets(needs), ...rich`${enough}You can add another marketplace later.`],
    buttons: MARKETPLACES.map((marketplace) => connectButton(marketplace, marketplace.name)),
  };
}

export function productsScreen({ shop }: Scene): Screen {
  const { products, roleRules } = shop;
  const options = products.toReversed().map(({ id, title }) => ({ label: title, value: id }));
  return {
    title: "Your products",
    body:
      products.length > 0
        ? rich`This shop has ${count(products.length, "product")}: ${titlesOf(products)}.`
        : rich`This shop has no product yet. Add yours here.`,
    // Once products earn roles, removing one takes roles away, which is for /product remove.
    menus: roleRules.length > 0 ? [] : [{ step: "setup:drop", prompt: "Leave some out", of: options, several: true }],
    buttons: marketplacesOf(shop).map((marketplace) => connectButton(marketplace, `Add from ${marketplace.name}`)),
  };
}

/** The key and the products are asked for together, which saves a step. */
export function connectForm(shop: Shop, { id, name, apiKey, products }: Marketplace): Form {
  const fields: FormField[] = [];
  if (apiKey) {
    const saved = hasCredential(shop, apiKey);
    const advice = (!apiKey.most && apiKey.hint) || `It must be allowed to "${apiKey.permission}"`;
    const hint = saved ? "Leave it empty to keep using what is saved" : advice;
    fields.push({ name: "apiKey", label: apiKey.label, hint, required: !saved, multiline: Boolean(apiKey.most) });
  }
  fields.push(...(products.search ?? []));
  if (!products.form && !products.listedInFull)
    fields.push({
      name: "products",
      label: "Links to your products (optional)",
      hint: "Paste as many as you like, one on each line",
      multiline: true,
    });
  return { title: `Connect ${name}`, step: `setup:find:${id}`, fields };
}

/** Saves the form. `settled` is false when there is something that the seller should read before going on. */
export async function connect(
  { services, shop }: Scene,
  marketplace: Marketplace,
  values: Values,
  progress: Progress,
): Promise<{ news: RichText; settled: boolean }> {
  const keyNews = await saveCredentials(services, shop, marketplace, { apiKey: values.apiKey ?? "" }, false);
  const gathered = await gatherProducts(services, services.shops.get(shop.id) ?? shop, marketplace, values, {
    progress: (done, all) => progress({ body: rich`Looking at your products: ${done} of ${all}.` }),
  });
  const { added, notes } = gathered.status === "ok" ? gathered : { added: [], notes: [gathered.reason] };
  return {
    news: [
      ...prose(keyNews.join("\n")),
      ...describeGathered(added, notes),
      ...describeTwins(services.shops.get(shop.id) ?? shop, added),
    ],
    settled: added.length > 0 && notes.length === 0,
  };
}

export function describeGathered(added: Product[], notes: string[]): RichText {
  const more = notes.length - NOTES_SHOWN;
  return [
    ...(added.length > 0
      ? rich`✅ Added ${count(added.length, "product")}: ${titlesOf(added)}.`
      : rich`No new product was found.`),
    ...notes.slice(0, NOTES_SHOWN).flatMap((note) => rich`⚠️ ${clip(note, 240)}`),
    ...(more > 0 ? rich`⚠️ There are ${more} more such notes. \`/setup status\` shows every product.` : []),
  ];
}
