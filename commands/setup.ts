import { action, type Command } from "../src/chat/command.ts";
import { MARKETPLACES, marketplaceOf, namesOf } from "../src/marketplaces/index.ts";
import type { Marketplace } from "../src/marketplaces/marketplace.ts";
import type { Span } from "../src/messages/card.ts";
import { COLORS } from "../src/messages/card.ts";
import { done } from "../src/messages/replies.ts";
import { channel, rich, text } from "../src/messages/text/rich.ts";
import { chooseChannels } from "../src/setup/channels.ts";
import { saveCredentials } from "../src/setup/credentials.ts";
import { credentialsForm, guideCard } from "../src/setup/guide.ts";
import { guidedCard } from "../src/setup/guided/card.ts";
import { movableShops } from "../src/setup/move.ts";
import { moveQuestion } from "../src/setup/move-cards.ts";
import { postPanel } from "../src/setup/panel.ts";
import { statusCard } from "../src/setup/status.ts";
import { staffActions } from "./setup-staff.ts";
import { guidedSteps } from "./setup-steps.ts";

const TRUSTED = namesOf(MARKETPLACES.filter(({ keys }) => keys?.trustedInOutage));

function readMode(argument: string): [Marketplace, replace: boolean] {
  const [mode, marketplace = ""] = argument.split(":");
  return [marketplaceOf(marketplace), mode === "replace"];
}

export const setup: Command = {
  name: "setup",
  description: "Set up this shop",
  access: "staff",
  withoutShop: "open",
  actions: {
    start: action({
      description: "Set up the shop step by step, or go on where you left",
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
          run: ({ services, shop }) => guideCard(services, shop, marketplace),
        }),
      ]),
    ),
    channels: action({
      description: "Choose the public and staff channels",
      options: {
        public: { type: "channel", description: "Discord channel for releases" },
        staff: { type: "channel", description: "Private Discord channel for sales, refunds and warnings" },
      },
      async run({ services, shop }, wanted) {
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
    panel: action({
      description: "Post the buttons that buyers press to get their roles",
      options: { channel: { type: "channel", description: "The Discord channel; this one if left out" } },
      async run({ services, shop, caller }, args) {
        const channelId = args.channel ?? caller.channelId;
        const posted = await postPanel(services, shop, channelId);
        return posted.status === "ok" ? done(rich`The panel is on its way to ${channel(channelId)}.`) : posted;
      },
    }),
    move: action({
      description: "Bring a shop from another server, such as a test server, to this one",
      options: { from: { type: "text", description: "The ID of the server that it is in now, if it is not found" } },
      async run({ services, shop, caller }, { from }) {
        const found = await movableShops(services, shop, caller, from);
        return found.status === "ok" ? moveQuestion(found.movable) : found;
      },
    }),
    keys: action({
      description: `Turn license keys, and trust during ${TRUSTED} outages, on or off`,
      options: {
        verification: { type: "boolean", description: "Whether buyers may enter license keys" },
        provisional: {
          type: "boolean",
          description: `Whether to trust a key for up to a day while ${TRUSTED} is down`,
        },
      },
      async run({ services, shop }, { verification, provisional }) {
        const now = await services.shops.edit(shop.id, (settings) => {
          settings.keyVerification = verification ?? settings.keyVerification;
          settings.provisionalGrants = provisional ?? settings.provisionalGrants;
          return settings;
        });
        const state = (on: boolean): string => (on ? "on" : "off");
        return done(
          rich`Key verification is **${state(now.keyVerification)}**. Keys claimed earlier keep counting.\nProvisional grants are **${state(now.provisionalGrants)}**.`,
        );
      },
    }),
  },
  steps: {
    ...guidedSteps,
    page: { inPlace: true, run: ({ services, shop }, { argument }) => statusCard(services, shop, argument) },
    secrets: { form: (_context, { argument }) => credentialsForm(...readMode(argument)) },
    save: {
      async run({ services, shop }, { argument, values }) {
        const [marketplace, replace] = readMode(argument);
        const news = await saveCredentials(services, shop, marketplace, values, replace);
        return { color: COLORS.info, body: text(news.join("\n") || "Every box was empty, so nothing changed.") };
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
