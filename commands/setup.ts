import { refused } from "../src/base/outcome.ts";
import { action, type Command } from "../src/chat/command.ts";
import { MARKETPLACES, marketplaceOf, namesOf } from "../src/marketplaces/index.ts";
import type { Marketplace } from "../src/marketplaces/marketplace.ts";
import type { Span } from "../src/messages/card.ts";
import { COLORS } from "../src/messages/card.ts";
import { done } from "../src/messages/replies.ts";
import { prose } from "../src/messages/text/commands.ts";
import { channel, rich } from "../src/messages/text/rich.ts";
import { chooseChannels } from "../src/setup/channels.ts";
import { saveCredentials } from "../src/setup/credentials.ts";
import { credentialsForm, guideCard } from "../src/setup/guide.ts";
import { guidedCard } from "../src/setup/guided/card.ts";
import { chooseKeyOptions } from "../src/setup/key-options.ts";
import { movableShops } from "../src/setup/move.ts";
import { moveQuestion } from "../src/setup/move-cards.ts";
import { addOwnProducts } from "../src/setup/own-products.ts";
import { statusCard } from "../src/setup/status.ts";
import { hasDiscord, marketplacesOf } from "../src/shops/wording.ts";
import { panelAction, panelSteps } from "./setup-panel.ts";
import { staffActions } from "./setup-staff.ts";
import { guidedSteps } from "./setup-steps.ts";

const SLACK_CHANNELS = refused(
  "In Slack, SLACK_CHANNEL_ID sets the staff channel, which gets every event. Send releases to another channel with /announce add.",
);

function readMode(argument: string): [Marketplace, replace: boolean] {
  // Older buttons name no marketplace.
  const [mode, marketplace = MARKETPLACES[0].id] = argument.split(":");
  return [marketplaceOf(marketplace), mode === "replace"];
}

export const setup: Command = {
  name: "setup",
  description: "Set up this shop",
  access: "staff",
  withoutShop: "open",
  actions: {
    start: action({
      description: "Set up the shop step by step, or add another marketplace",
      run: (context) => guidedCard(context),
    }),
    status: action({
      description: "Show the checklist, each product and the next step",
      run: ({ services, shop }) => statusCard(services, shop),
    }),
    ...Object.fromEntries(
      MARKETPLACES.map((marketplace) => [
        marketplace.id,
        action({
          description: marketplace.guide.summary,
          fits: (shop) => marketplacesOf(shop).includes(marketplace),
          run: ({ services, shop }) => guideCard(services, shop, marketplace),
        }),
      ]),
    ),
    channels: action({
      fits: hasDiscord,
      description: "Choose the public and staff channels",
      options: {
        public: { type: "channel", description: "Discord channel for releases" },
        staff: { type: "channel", description: "Private Discord channel for sales, refunds and warnings" },
      },
      async run({ services, shop }, wanted) {
        if (!hasDiscord(shop, services.config)) return SLACK_CHANNELS;
        const chosen = await chooseChannels(services, shop, wanted);
        if (chosen.status === "refused") return chosen;
        const name = (id?: string): Span | string => (id ? channel(id) : "nowhere yet");
        const caveat = chosen.staffIsOpen
          ? "⚠️ Everyone can read that staff channel, and it names your buyers. Make it private."
          : "";
        return done(
          rich`Releases go to ${name(wanted.public ?? shop.publicChannelId)}.\nNews for staff goes to ${name(wanted.staff ?? shop.staffChannelId)}. \`/setup feed\` chooses which.\n${caveat}`,
        );
      },
    }),
    ...staffActions,
    panel: panelAction,
    move: action({
      fits: hasDiscord,
      description: "Bring a shop from another server, such as a test server, to this one",
      options: { from: { type: "text", description: "The ID of the server that it is in now, if it is not found" } },
      async run({ services, shop, caller }, { from }) {
        const found = await movableShops(services, shop, caller, from);
        return found.status === "ok" ? moveQuestion(found.movable) : found;
      },
    }),
    keys: action({
      description: "Choose when license keys are accepted",
      fits: (shop) => marketplacesOf(shop).some(({ keys }) => keys),
      options: {
        verification: { type: "boolean", description: "Whether buyers may enter license keys" },
        provisional: {
          type: "boolean",
          description: "Whether to trust a game's key for up to a day while it cannot be checked",
        },
      },
      async run({ services, shop }, choices) {
        const now = await chooseKeyOptions(services, shop, choices);
        const state = (on: boolean): string => (on ? "on" : "off");
        const trusted = namesOf(marketplacesOf(shop).filter(({ keys }) => keys?.trustedInOutage));
        const outage = now.provisionalGrants
          ? "a key is trusted for up to a day"
          : "buyers are asked to try again later";
        return done([
          ...rich`Key verification is **${state(now.keyVerification)}**, so buyers ${now.keyVerification ? "can" : "cannot"} enter license keys. Keys entered earlier keep counting.`,
          ...(trusted
            ? rich`Provisional grants are **${state(now.provisionalGrants)}**: while ${trusted} is down, ${outage}.`
            : []),
        ]);
      },
    }),
  },
  steps: {
    ...guidedSteps,
    ...panelSteps,
    page: { inPlace: true, run: ({ services, shop }, { argument }) => statusCard(services, shop, argument) },
    secrets: { form: (_context, { argument }) => credentialsForm(...readMode(argument)) },
    save: {
      async run({ services, shop }, { argument, values }) {
        const [marketplace, replace] = readMode(argument);
        const news = await saveCredentials(services, shop, marketplace, values, replace);
        const said = prose(news.join("\n") || "Every box was empty, so nothing changed.");
        return { color: COLORS.info, body: [...said, ...(await addOwnProducts(services, shop, marketplace))] };
      },
    },
    token: {
      run({ services, shop }, { argument }) {
        const first = MARKETPLACES.find(({ credentials }) => credentials.some(({ generated }) => generated));
        return guideCard(services, shop, marketplaceOf(argument || (first?.id ?? "")), { renew: true });
      },
    },
  },
};
