import { randomBytes } from "node:crypto";
import { unwrap } from "../base/text.ts";
import { reindexHmacs } from "../customers/known-buyers.ts";
import type { Answer } from "../marketplaces/client.ts";
import type { Credential, Marketplace } from "../marketplaces/marketplace.ts";
import { valuesOf } from "../marketplaces/marketplace.ts";
import type { Values } from "../messages/interaction.ts";
import type { Services } from "../services.ts";
import { productsIn } from "../shops/products.ts";
import type { Shop } from "../shops/shop.ts";
import { isPinned } from "../shops/shop.ts";

export async function testApiKey({ ask }: Services, shop: Shop, { id }: Marketplace, apiKey: string): Promise<Answer> {
  const products = productsIn(shop, id).map((product) => product.id);
  return (await ask(shop, id).testApiKey?.(apiKey, products)) ?? { status: "no" };
}

/** A key that the marketplace rejects is not saved. Returns what to tell the seller. */
async function saveApiKey(services: Services, shop: Shop, marketplace: Marketplace, typed: string): Promise<string> {
  const { name, apiKey } = marketplace;
  if (!apiKey || isPinned(shop, services.config, apiKey.variable))
    return `❌ ${apiKey?.variable} in the environment wins, so this key was not saved. Change it there.`;
  const { status } = await testApiKey(services, shop, marketplace, unwrap(typed));
  if (status !== "unauthorized")
    await services.shops.edit(shop.id, ({ secrets }) => Object.assign(secrets, { [apiKey.name]: unwrap(typed) }));
  return {
    yes: `✅ ${name} accepts the API key.`,
    no: "⚠️ The API key is saved, but could not be confirmed. It is tested again when you add a product.",
    unclear: `⚠️ The API key is saved, but ${name} did not answer the test. Check it later with /doctor.`,
    unauthorized: `❌ ${name} rejects that API key, so it was not saved. Copy it again, and check that it may "${apiKey.permission}".`,
  }[status];
}

/** Each box is saved by itself, so a wrong API key does not cost the secrets beside it. Returns a line for each. */
export async function saveCredentials(
  services: Services,
  shop: Shop,
  marketplace: Marketplace,
  values: Values,
  replace: boolean,
): Promise<string[]> {
  const { credentials, apiKey, webhook, placeholders } = marketplace;
  const typed = (credential?: Credential): string => values[credential?.name ?? ""]?.trim() ?? "";
  const news: string[] = [];
  for (const list of credentials.filter((credential) => credential.most && typed(credential))) {
    const entered = typed(list)
      .split(list.wholeLines ? /[\r\n]+/ : /[\s,]+/)
      .map(unwrap)
      .filter(Boolean);
    const saved = await services.shops.edit(shop.id, ({ secrets }) => {
      secrets[list.name] = [...new Set([...(replace ? [] : valuesOf(secrets, list)), ...entered])].slice(
        -(list.most ?? 1),
      );
      return valuesOf(secrets, list).length;
    });
    if (list === placeholders?.hmacKeys) await reindexHmacs(services, shop);
    news.push(`✅ ${list.label}: ${saved} saved.`);
  }
  if (apiKey && values.apiKey?.trim()) news.push(await saveApiKey(services, shop, marketplace, values.apiKey));
  if (typed(webhook?.secret)) news.push(`Now press ${webhook?.testButton}. It should appear in the staff channel.`);
  return news;
}

/** Undefined if the environment fixes it. */
export async function generateCredential(
  { shops, config }: Services,
  shop: Shop,
  credential: Credential,
): Promise<string | undefined> {
  if (isPinned(shop, config, credential.variable)) return undefined;
  const token = randomBytes(24).toString("hex");
  await shops.edit(shop.id, ({ secrets }) => Object.assign(secrets, { [credential.name]: token }));
  return token;
}
