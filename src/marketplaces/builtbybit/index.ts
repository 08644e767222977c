import { variableOf } from "../../base/config.ts";
import { link, rich } from "../../messages/text/rich.ts";
import { type Marketplace, valuesOf } from "../marketplace.ts";
import { createReader, NEEDS } from "./api.ts";
import { builtByBitBuyers } from "./buyers.ts";
import { BUILTBYBIT_EVENTS, sampleBuiltByBitEvent } from "./events.ts";
import { builtByBitLicenses } from "./licenses.ts";
import { builtByBitMembers } from "./members.ts";
import { builtByBitReleases } from "./releases.ts";
import { builtByBitResources, tokenOwner } from "./resources.ts";
import { DISCORD_PAGE, memberIdIn, memberUrl, resourceIdInUrl, TOKENS_PAGE } from "./urls.ts";

const API_TOKEN = {
  name: "builtByBitToken",
  label: "API token",
  hint: "A Private token from builtbybit.com/account/api, with V1 endpoints allowed",
  variable: "BUILTBYBIT_API_TOKEN",
  prefix: /^(?:Authorization:\s*)?(?:Private|Shared|Token|Bearer)\s+/i,
  permission: "use V1 endpoints",
  needs: NEEDS,
  firstAid: "Renew your Ultimate plan if it has run out.",
};

export const builtByBit: Marketplace = {
  id: "builtbybit",
  name: "BuiltByBit",
  addresses: { BUILTBYBIT_API_URL: "https://api.builtbybit.com/v1" },
  credentials: [API_TOKEN],
  apiKey: API_TOKEN,
  guide: {
    summary: "Enter BuiltByBit's API token, and find your products there",
    steps: () =>
      rich`BuiltByBit's API needs its paid **Ultimate** plan.\n\n1. Open ${link("your API tokens", TOKENS_PAGE)}.\n2. Make a token of the type **Private**, and tick the option that allows V1 endpoints.\n3. Enter it below.\n\nShopbell then adds your products. You need no webhook, and your buyers paste nothing.`,
  },
  events: BUILTBYBIT_EVENTS,
  sample: sampleBuiltByBitEvent,
  products: { namedBy: "product ID or URL", idInUrl: resourceIdInUrl, listedInFull: true, versionsCountUp: true },
  accounts: { idIn: memberIdIn, urlOf: memberUrl, discordPage: DISCORD_PAGE, ended: "its license has ended" },
  connect(config, onError, clock) {
    const options = { baseUrl: String(variableOf(config, "BUILTBYBIT_API_URL")), onError };
    return (secrets) => {
      const read = createReader(options, valuesOf(secrets, API_TOKEN)[0]);
      const resources = builtByBitResources(read);
      return {
        ...resources,
        ...builtByBitMembers(read),
        ...builtByBitLicenses(read, resources.covers, clock),
        ...builtByBitReleases(read),
        ...builtByBitBuyers(read, clock),
        testApiKey: (token) => tokenOwner(createReader(options, token)),
      };
    };
  },
};
