import { unwrap } from "../../base/text.ts";
import type { FormField } from "../../messages/interaction.ts";
import { type FoundProduct, type ListProducts, MOST_AT_ONCE } from "../discovery.ts";
import type { Secrets } from "../marketplace.ts";
import type { PatchKitApps } from "./apps.ts";
import { findGame } from "./find-game.ts";
import type { PatchKitKeys } from "./keys.ts";

export const SEARCH_FIELDS: FormField[] = [
  { name: "secrets", label: "App secrets", hint: "From each app's Overview page. One on each line", multiline: true },
  { name: "accountKey", label: "Or your API key, to find every app", hint: "It is used once, and is not saved" },
];

/** PatchKit's API key can also upload and publish, which is why it is not kept. */
export function patchkitDiscovery(
  api: { apps: PatchKitApps; keys: PatchKitKeys },
  saved: Secrets["appSecrets"],
): ListProducts {
  return async ({ typed }) => {
    const pasted = (typed.secrets ?? "")
      .split(/[\s,;]+/)
      .map(unwrap)
      .filter(Boolean);
    if (pasted.length > MOST_AT_ONCE)
      return { status: "yes", found: [], notes: [`Paste up to ${MOST_AT_ONCE} app secrets at a time.`] };
    const notes: string[] = [];
    const accountKey = unwrap(typed.accountKey ?? "");
    const listed = accountKey ? await api.apps.ownedWith(accountKey) : undefined;
    if (listed && listed.status !== "yes")
      notes.push(
        "reason" in listed ? `${listed.reason} Try again later.` : "PatchKit rejects that API key. Copy it again.",
      );
    const secrets = [...new Set([...pasted, ...(listed?.status === "yes" ? listed.reply : [])])];
    if (secrets.length > MOST_AT_ONCE)
      notes.push(`Only ${MOST_AT_ONCE} apps were looked at. Paste the secrets of the others.`);

    // Each app is placed among those before it, so that one game's builds become one product.
    const appSecrets = { ...saved };
    const found: FoundProduct[] = [];
    for (const [index, secret] of secrets.slice(0, MOST_AT_ONCE).entries()) {
      const game = await findGame(api, appSecrets, { secret });
      if (game.status === "refused") {
        notes.push(`App ${index + 1}: ${game.reason}`);
        continue;
      }
      const { product, caveat } = game;
      appSecrets[product.id] = [...(appSecrets[product.id] ?? []), secret];
      found.push({ product, appSecret: secret, named: index < pasted.length });
      if (caveat) notes.push(`${product.title}: ${caveat}`);
    }
    return { status: "yes", found, notes };
  };
}
