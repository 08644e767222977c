import type { Span } from "../src/chat/card.ts";
import { action, type Command } from "../src/chat/command.ts";
import { done } from "../src/chat/replies.ts";
import { channel, rich } from "../src/chat/text/rich.ts";
import { postPanel } from "../src/customers/panel.ts";
import { checklistCard } from "../src/setup/checklist-card.ts";
import { patchKitGuide } from "../src/setup/patchkit.ts";
import { polymartForm, polymartGuide, savePolymartForm } from "../src/setup/polymart.ts";
import { chooseChannels } from "../src/shops/channels.ts";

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
    polymart: action({
      description: "Get Polymart's URLs, and enter its API key and secrets",
      run: ({ services, shop }) => polymartGuide(services, shop),
    }),
    patchkit: action({
      description: "Get the URL, headers and payload to paste into PatchKit",
      run: ({ services, shop }) => patchKitGuide(services, shop, { renew: false }),
    }),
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
      description: "Turn license keys, and trust during PatchKit outages, on or off",
      options: {
        verification: { type: "boolean", description: "Whether buyers may enter license keys" },
        provisional: { type: "boolean", description: "Whether to trust a key for up to a day while PatchKit is down" },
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
    secrets: { form: (_context, { argument }) => polymartForm(argument === "replace") },
    save: {
      run: ({ services, shop }, { argument, values }) =>
        savePolymartForm(services, shop, values, argument === "replace"),
    },
    token: { run: ({ services, shop }) => patchKitGuide(services, shop, { renew: true }) },
  },
};
