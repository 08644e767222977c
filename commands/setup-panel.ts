import { action, type Step } from "../src/chat/command.ts";
import { COLORS } from "../src/messages/card.ts";
import type { Form } from "../src/messages/interaction.ts";
import { done } from "../src/messages/replies.ts";
import { channel, codeBlock, rich } from "../src/messages/text/rich.ts";
import { editPanel, PANEL_LIMITS, PANEL_TITLE, postPanel } from "../src/setup/panel.ts";
import { NO_DISCORD } from "../src/shops/channels.ts";
import type { Shop } from "../src/shops/shop.ts";
import { hasDiscord } from "../src/shops/wording.ts";

const EDIT = { label: "Edit title and text", step: "setup:panel-edit" };

function panelForm({ panel }: Shop): Form {
  return {
    title: "Edit the panel",
    step: "setup:panel-save",
    fields: [
      { name: "title", label: "Title", hint: "Empty it to go back to the default", value: panel?.title ?? PANEL_TITLE },
      {
        name: "text",
        label: "Text",
        hint: `Markdown, up to ${PANEL_LIMITS.text} characters. If it is empty, the panel explains its buttons`,
        value: panel?.text,
        multiline: true,
      },
    ],
  };
}

export const panelAction = action({
  description: "Post the buttons that buyers press to get their roles, or edit their text",
  fits: hasDiscord,
  options: {
    channel: { type: "channel", description: "The Discord channel. If you leave it out, this one is used" },
    edit: { type: "boolean", description: "Change the panel's title and text instead of posting it" },
  },
  form: ({ services, shop }, { edit }) => (edit && hasDiscord(shop, services.config) ? panelForm(shop) : undefined),
  async run({ services, shop, caller }, args) {
    if (!hasDiscord(shop, services.config)) return NO_DISCORD;
    const channelId = args.channel ?? caller.channelId;
    const posted = await postPanel(services, shop, channelId);
    if (posted.status === "refused") return posted;
    const { caveat } = posted;
    const card = done(rich`The panel is on its way to ${channel(channelId)}.\n${caveat && `⚠️ ${caveat}`}`, [EDIT]);
    return caveat ? { ...card, color: COLORS.warning } : card;
  },
});

export const panelSteps: Record<string, Step> = {
  "panel-edit": { form: ({ shop }) => panelForm(shop) },
  "panel-save": {
    async run({ services, shop }, { values }) {
      const edited = await editPanel(services, shop, values);
      // The form has closed, so the text is handed back.
      if (edited.status === "refused")
        return {
          color: COLORS.warning,
          body: [...rich`${edited.reason}`, ...codeBlock(values.text ?? "")],
          buttons: [EDIT],
        };
      const summary = edited.updatedIn
        ? rich`Saved. The panel in ${channel(edited.updatedIn)} is being changed to this:`
        : rich`Saved. Post it with \`/setup panel\`, and delete any older panel. It looks like this:`;
      return { cards: [done(summary, [EDIT]), { ...edited.card, buttons: [] }] };
    },
  },
};
