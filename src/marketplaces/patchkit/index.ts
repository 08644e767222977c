import { variableOf } from "../../base/config.ts";
import type { Form } from "../../messages/interaction.ts";
import { codeBlock, rich } from "../../messages/text/rich.ts";
import type { Credential, Marketplace } from "../marketplace.ts";
import { fullId } from "../products.ts";
import { MAX_APP_DATA_BYTES, readAppData } from "./app-data.ts";
import { createPatchKitApps } from "./apps.ts";
import { patchkitClient } from "./client.ts";
import { SEARCH_FIELDS } from "./discovery.ts";
import { PATCHKIT_EVENTS } from "./events.ts";
import { looksLikeSecret } from "./find-game.ts";
import { createPatchKitKeys } from "./keys.ts";
import { branchOfApp, gameIn, namesNoGame } from "./names.ts";
import { PATCHKIT_PAYLOAD, patchkitHeaders } from "./payload.ts";
import { TEST_APP } from "./read-event.ts";
import { samplePatchKitRequest } from "./samples.ts";
import { patchkitWebhook } from "./webhook.ts";

const TOKEN: Credential = {
  name: "patchkitToken",
  label: "Token",
  variable: "PATCHKIT_WEBHOOK_TOKEN",
  prefix: /^Bearer\s+/i,
  generated: true,
};

export const patchkit: Marketplace = {
  id: "patchkit",
  name: "PatchKit",
  addresses: { PATCHKIT_KEYS_URL: "https://keys2.patchkit.net/v2", PATCHKIT_API_URL: "https://api.patchkit.net/1" },
  credentials: [TOKEN],
  guide: {
    summary: "Get the URL, headers and payload to paste into PatchKit",
    steps({ url, made, pinned }) {
      let note =
        "Copy the token from one of your existing webhooks. A new token stops all of those until you update them.";
      if (made) note = "Copy them now: the token is not shown again.";
      if (pinned) note = "Fill in the value of PATCHKIT_WEBHOOK_TOKEN.";
      return [
        ...rich`In your app's **Webhooks** tab, create one webhook for each of Version Published, Version Processed and Version Process Failed. Choose the method **POST** and the format **json**, paste these, and press **Test**.\n\n**URL**`,
        ...codeBlock(url("webhooks")),
        ...rich`**Headers.** ${note}`,
        ...codeBlock(patchkitHeaders(made ?? "YOUR_TOKEN")),
        ...rich`**Payload**`,
        ...codeBlock(PATCHKIT_PAYLOAD),
      ];
    },
  },
  events: PATCHKIT_EVENTS,
  webhook: {
    ...patchkitWebhook,
    secret: TOKEN,
    refusal:
      "The Authorization header does not hold this shop's bearer token. " +
      "Paste the headers from /setup patchkit, or use the value of PATCHKIT_WEBHOOK_TOKEN.",
    testButton: "Test in PatchKit",
    isFromTestButton: (event) => event.product?.id === fullId("patchkit", TEST_APP),
    sample: samplePatchKitRequest,
  },
  products: {
    namedBy: "app secret or name",
    form: appForm,
    search: SEARCH_FIELDS,
    versionsCountUp: true,
    gameIn: (name) => (namesNoGame(name) ? undefined : gameIn(name)),
    isTestChannel: (name) => branchOfApp({ name }) !== undefined,
  },
  keys: {
    called: "key",
    whereIs:
      "A game's key is the one that you typed into its launcher. Look for it in the message that you got when you bought the game.",
    needsAppSecret: true,
    trustedInOutage: true,
    // Its keys are capitals, digits and dashes, and each needless call costs time.
    spellings(typed) {
      const dashed = (typed[0] ?? "").replace(/\s*[-‐–—]\s*|\s+/g, "-");
      return [...new Set([dashed, ...typed.slice(0, 3)].map((key) => key.toUpperCase()))].filter(
        (key) => !/\s/.test(key),
      );
    },
    file: { name: "app_data.json", maxBytes: MAX_APP_DATA_BYTES, read: readAppData },
  },
  connect(config, onError) {
    const keys = createPatchKitKeys({ baseUrl: String(variableOf(config, "PATCHKIT_KEYS_URL")), onError });
    const apps = createPatchKitApps({ baseUrl: String(variableOf(config, "PATCHKIT_API_URL")), onError });
    return (secrets) => patchkitClient(keys, apps, secrets);
  },
};

function appForm(typed: string): Omit<Form, "step"> {
  const [secret, name] = looksLikeSecret(typed) ? [typed.trim(), ""] : ["", typed];
  return {
    title: "Add a PatchKit app",
    fields: [
      {
        name: "secret",
        label: "App secret",
        hint: "On the app's Overview page. It is all that Shopbell needs",
        value: secret,
      },
      {
        name: "name",
        label: "Internal name (optional)",
        hint: "Exactly as in PatchKit's panel. Needed only without the app secret",
        value: name.slice(0, 201),
      },
      { name: "title", label: "Title (optional)", hint: "What buyers call it" },
      {
        name: "key",
        label: "A key to test with (optional)",
        hint: "Shows that keys can be checked. It counts as one use of that key",
      },
    ],
  };
}
