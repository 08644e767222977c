import { type Button, type Card, COLORS } from "../chat/card.ts";
import type { Form, Values } from "../chat/interaction.ts";
import { codeBlock, rich, text } from "../chat/text/rich.ts";
import type { Services } from "../services.ts";
import { placeholderUrl, webhookUrl } from "../shops/addresses.ts";
import { SECRET_LISTS, type SecretList, saveApiKey, saveSecretList } from "../shops/secrets.ts";
import type { Shop } from "../shops/shop.ts";
import { addressCaveat } from "./address-caveat.ts";

const LISTS = Object.keys(SECRET_LISTS) as SecretList[];

const HINTS: Record<SecretList, string> = {
  polymartWebhookSecrets: "Each product's webhook has its own. One on each line",
  polymartPlaceholderSecrets: "Shown when you add an External API placeholder. One on each line",
  hmacKeys: "Only keys that hash %%__USER__%% and nothing else. One on each line",
};

export function polymartGuide(services: Services, shop: Shop): Card {
  const { secrets } = shop;
  const buttons: Button[] = [{ label: "Enter key and secrets", step: "setup:secrets:add", style: "primary" }];
  if (LISTS.some((list) => secrets[list].length > 0))
    buttons.push({ label: "Replace secrets", step: "setup:secrets:replace" });
  return {
    title: "Connect Polymart",
    color: COLORS.info,
    body: [
      ...rich`**1. Webhooks.** On each product's page, choose Webhooks in the edit section and add this URL. Copy the secret that Polymart shows.`,
      ...codeBlock(webhookUrl(services, "polymart", shop.id)),
      ...rich`**2. API key.** In your account settings, make a key that may "list resources & buyers". A team's products need the team's key.\n\n**3. Leak tracing (optional).** Under the product's Security section, add an External API custom placeholder with this URL, and copy its signing secret.`,
      ...codeBlock(placeholderUrl(services, shop.id)),
      ...addressCaveat(services),
    ],
    fields: [
      { name: "API key", value: text(secrets.polymartApiKey ? "Saved" : "None"), inline: true },
      ...LISTS.map((list) => ({
        name: SECRET_LISTS[list],
        value: text(`${secrets[list].length} saved`),
        inline: true,
      })),
    ],
    buttons,
  };
}

export function polymartForm(replace: boolean): Form {
  return {
    title: replace ? "Replace Polymart secrets" : "Add Polymart secrets",
    step: `setup:save:${replace ? "replace" : "add"}`,
    fields: [
      { name: "apiKey", label: "API key", hint: "An empty box keeps what is saved" },
      ...LISTS.map((list) => ({ name: list, label: SECRET_LISTS[list], hint: HINTS[list], multiline: true })),
    ],
  };
}

const API_KEY_NEWS = {
  valid: "✅ Polymart accepts the API key.",
  unknown: "⚠️ The API key is saved, but Polymart did not answer the test. Check it later with /doctor.",
  untested: "⚠️ The API key is saved, but could not be confirmed. It is tested again when you add a product.",
  pinned: "❌ POLYMART_API_KEY in the environment wins, so this key was not saved. Change it there.",
  invalid:
    '❌ Polymart rejects that API key, so it was not saved. Copy it again, and check that it may "list resources & buyers".',
};

/** Each box is saved by itself, so a wrong API key does not cost the secrets beside it. */
export async function savePolymartForm(
  services: Services,
  shop: Shop,
  values: Values,
  replace: boolean,
): Promise<Card> {
  const news: string[] = [];
  for (const list of LISTS) {
    const typed = values[list]?.trim();
    if (typed)
      news.push(`✅ ${SECRET_LISTS[list]}: ${await saveSecretList(services, shop, list, typed, replace)} saved.`);
  }
  if (values.apiKey?.trim()) news.push(API_KEY_NEWS[(await saveApiKey(services, shop, values.apiKey)).status]);
  if (values.polymartWebhookSecrets?.trim())
    news.push("Now press the ping button on Polymart's Webhooks page. It should appear in the staff channel.");
  return { color: COLORS.info, body: text(news.join("\n") || "Every box was empty, so nothing changed.") };
}
