import { randomBytes } from "node:crypto";
import { variableOf } from "../base/config.ts";
import { readList, type Sifted, siftSecrets } from "../base/secrets.ts";
import { unwrap } from "../base/text.ts";
import { reindexHmacs } from "../customers/known-buyers.ts";
import type { Credential, Marketplace, Secrets } from "../marketplaces/marketplace.ts";
import { valuesOf } from "../marketplaces/marketplace.ts";
import type { Values } from "../messages/interaction.ts";
import type { Services } from "../services.ts";
import type { Shop } from "../shops/shop.ts";
import { HOME, isPinned } from "../shops/shop.ts";
import { SIGNING_SECRETS } from "../shops/signing-secrets.ts";
import { testApiKey } from "../sync/api-keys.ts";

/** Keys that the marketplace rejects are not saved, and replace nothing. Returns what to tell the seller. */
async function saveApiKeys(
  services: Services,
  shop: Shop,
  marketplace: Marketplace,
  typed: string,
  replace: boolean,
): Promise<string[]> {
  const { name, apiKey } = marketplace;
  if (!apiKey) return [];
  const { most, variable, permission, prefix = "", needs } = apiKey;
  const given = shop.id === HOME ? [variableOf(services.config, variable) ?? []].flat() : [];
  if (!most && given.length > 0)
    return [`❌ This key was not saved, because the bot uses the one in its setting ${variable}. Change it there.`];
  const entered = most ? readList(typed) : [unwrap(unwrap(typed).replace(prefix, ""))];
  const kept = (secrets: Secrets): string[] =>
    replace ? [] : valuesOf(secrets, apiKey).filter((key) => !given.includes(key));
  if (most && new Set([...kept(shop.secrets), ...entered]).size > most)
    return [
      `❌ A shop can have ${most} API keys, so none was saved. Press Replace secrets and enter those that you use.`,
    ];

  const news: string[] = [];
  const accepted: string[] = [];
  for (const [index, key] of entered.entries()) {
    const { status } = await testApiKey(services, shop, marketplace, key);
    if (status !== "unauthorized") accepted.push(key);
    const line = {
      yes: `✅ ${name} accepts the API key.`,
      no: "⚠️ The API key is saved, but could not be confirmed for any of your products. It is tested again when you add one.",
      unclear: `⚠️ The API key is saved, but ${name} did not answer the test. Check it later with /doctor.`,
      unauthorized: `❌ ${name} rejects that API key, so it was not saved. Copy it again${needs ? `. ${needs}` : `, and check that it may "${permission}".`}`,
    }[status];
    news.push(entered.length > 1 ? `Key ${index + 1}: ${line}` : line);
  }
  if (accepted.length > 0) {
    await services.shops.edit(shop.id, ({ secrets }) => {
      secrets[apiKey.name] = most ? [...new Set([...kept(secrets), ...accepted])] : accepted[0];
    });
  }
  if (given.length > 0)
    news.push(`The keys in ${variable} stay in use too. To change those, edit that setting and restart.`);
  return news;
}

function entriesIn(typed: string, list: Credential): Sifted {
  if (SIGNING_SECRETS.includes(list)) return siftSecrets(typed);
  const lines = typed.split(/[\r\n]+/).map(unwrap);
  return { secrets: [...new Set(lines.filter(Boolean))], notes: [] };
}

async function saveList(
  { shops, config }: Services,
  shop: Shop,
  list: Credential,
  typed: string,
  replace: boolean,
): Promise<string[]> {
  if (entriesIn(typed, list).secrets.length === 0)
    return [
      `❌ ${list.label}: none was found in what you entered, so nothing was changed. Paste each on its own line.`,
    ];
  const given = isPinned(shop, config, list.variable) ? [variableOf(config, list.variable)].flat().length : 0;
  const besides = given > 0 ? `, and ${given} more in the bot's setting ${list.variable}` : "";
  return shops.edit(shop.id, ({ secrets }) => {
    const all = entriesIn([...(replace ? [] : valuesOf(secrets, list)), typed].join("\n"), list);
    secrets[list.name] = all.secrets.slice(-(list.most ?? 1));
    return [
      `✅ ${list.label}: ${valuesOf(secrets, list).length} saved${besides}.`,
      ...all.notes.map((note) => `⚠️ ${note}`),
    ];
  });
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
  for (const list of credentials.filter(
    (credential) => credential.most && credential !== apiKey && typed(credential),
  )) {
    news.push(...(await saveList(services, shop, list, typed(list), replace)));
    if (list === placeholders?.hmacKeys) await reindexHmacs(services, shop);
  }
  if (apiKey && values.apiKey?.trim())
    news.push(...(await saveApiKeys(services, shop, marketplace, values.apiKey, replace)));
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
