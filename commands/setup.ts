import { action, type Command } from "../src/chat/command.ts";
import { MARKETPLACES, marketplaceOf, namesOf } from "../src/marketplaces/index.ts";
import type { Marketplace } from "../src/marketplaces/marketplace.ts";
import type { Span } from "../src/messages/card.ts";
import { COLORS } from "../src/messages/card.ts";
import { done } from "../src/messages/replies.ts";
import { channel, rich, text } from "../src/messages/text/rich.ts";
import { chooseChannels } from "../src/setup/channels.ts";
import { checklistCard } from "../src/setup/checklist.ts";
import { saveCredentials } from "../src/setup/credentials.ts";
import { credentialsForm, guideCard } from "../src/setup/guide.ts";
import { postPanel } from "../src/setup/panel.ts";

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
    status: action({
      description: "Show the checklist and the next step",
      run: ({ services, shop }) => checklistCard(services, shop),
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
        staff: { type: "channel", description: "Private Discord channel for every event and warning" },
      },
      async run({ services, shop }, wanted) {
        const chosen = await chooseChannels(services, shop, wanted);
        if (chosen.status === "refused") return chosen;
        const name = (id?: string): Span | string => (id ? channel(id) : "nowhere yet");
        const caveat = chosen.staffIsOpen
          ? "⚠️ Everyone can read that staff channel, and it names your buyers. Make it private."
          : "";
        return done(
          rich`Releases go to ${name(wanted.public ?? shop.publicChannelId)}.\nEvery event and warning goes to ${name(wanted.staff ?? shop.staffChannelId)}.\n${caveat}`,
        );
      },
    }),
    panel: action({
      description: "Post the buttons that buyers press to get their roles",
      options: { channel: { type: "channel", description: "The Discord channel; this one if left out" } },
      async run({ services, shop, caller }, args) {
        const channelId = args.channel ?? caller.channelId;
        const posted = await postPanel(services, shop, channelId);
        return posted.status === "ok" ? done(rich`The panel is on its way to ${channel(channelId)}.`) : posted;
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
