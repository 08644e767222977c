import type { Credential, Marketplace } from "../marketplaces/marketplace.ts";
import { valuesOf } from "../marketplaces/marketplace.ts";
import type { Button, Card, RichText } from "../messages/card.ts";
import { COLORS } from "../messages/card.ts";
import type { Form } from "../messages/interaction.ts";
import { rich, text } from "../messages/text/rich.ts";
import type { Services } from "../services.ts";
import { callbackUrl } from "../shops/addresses.ts";
import type { Shop } from "../shops/shop.ts";
import { hasCredential, isPinned } from "../shops/shop.ts";
import { generateCredential } from "./credentials.ts";
import { addOwnProducts } from "./own-products.ts";

export function addressCaveat({ config }: Services): RichText {
  if (config.PUBLIC_URL) return [];
  return rich`⚠️ This address works only on the bot's own machine until whoever runs the bot sets \`PUBLIC_URL\`.`;
}

const typedOf = ({ credentials }: Marketplace): Credential[] => credentials.filter(({ generated }) => !generated);

/** How to connect a marketplace. A token that Shopbell makes is shown once, when it is made. */
export async function guideCard(
  services: Services,
  shop: Shop,
  marketplace: Marketplace,
  { renew = false } = {},
): Promise<Card> {
  const { id, name, guide, credentials } = marketplace;
  const token = credentials.find(({ generated }) => generated);
  const pinned = isPinned(shop, services.config, token?.variable);
  const made =
    token && (renew || !hasCredential(shop, token)) ? await generateCredential(services, shop, token) : undefined;
  const typed = typedOf(marketplace);
  const buttons: Button[] = [];
  if (typed.length > 0)
    buttons.push({
      label: typed.length > 1 ? "Enter key and secrets" : `Enter ${typed[0]?.label}`,
      step: `setup:secrets:add:${id}`,
      style: "primary",
    });
  if (typed.some((credential) => credential.most && hasCredential(shop, credential)))
    buttons.push({ label: "Replace secrets", step: `setup:secrets:replace:${id}` });
  if (token && !pinned && !made)
    buttons.push({ label: "Make a new token", step: `setup:token:${id}`, style: "danger" });
  const url = (folder: string): string => callbackUrl(services, id, shop.id, folder);
  return {
    title: `Connect ${name}`,
    color: COLORS.info,
    body: [
      ...guide.steps({ url, made, pinned, polling: services.config.POLL_SECONDS > 0 }),
      ...(marketplace.webhook ? addressCaveat(services) : []),
      ...(await addOwnProducts(services, shop, marketplace)),
    ],
    fields: typed.map((credential) => {
      const { length } = valuesOf(shop.secrets, credential);
      const state = credential.most ? `${length} saved` : length > 0 ? "Saved" : "None";
      return { name: credential.label, value: text(state), inline: true };
    }),
    buttons,
  };
}

export function credentialsForm(marketplace: Marketplace, replace: boolean): Form {
  return {
    title: `${replace ? "Replace" : "Add"} ${marketplace.name} secrets`,
    step: `setup:save:${replace ? "replace" : "add"}:${marketplace.id}`,
    fields: typedOf(marketplace).map(({ name, label, hint, most }) => ({
      name: name === marketplace.apiKey?.name ? "apiKey" : name,
      label,
      hint,
      multiline: Boolean(most),
    })),
  };
}
