import { editPanel, PANEL_TITLE, postPanel } from "../../../setup/panel.ts";
import { readState } from "../../../shops/state.ts";
import { noticeBanner } from "../advice.ts";
import { answerWith, channelChoices, choiceField, textField } from "../form-parts.ts";
import { type Content, html } from "../html.ts";
import type { Choice } from "../parts.ts";
import { type Answer, bad, type Visit } from "../visit.ts";
import { framed, SETTINGS, setting, settingForm } from "./frame.ts";

export async function panelSetting(visit: Visit): Promise<Content> {
  const { services, shop, server, form } = visit;
  if (!server) return undefined;
  const value = await readState(services.db, shop.id, "panel-channel");
  const choices: Choice[] = [["", "Choose a channel"], ...channelChoices(server)];
  const channel = choiceField({ name: "channel", label: "Channel for the panel", value, state: "required" }, choices);
  const words = [
    textField({ name: "title", label: "Title", value: form.title ?? shop.panel?.title ?? PANEL_TITLE }),
    textField({
      name: "text",
      label: "Text",
      value: form.text ?? shop.panel?.text,
      multiline: true,
      hint: "Markdown. Leave it empty for Shopbell's own words.",
    }),
  ];
  return setting("Panel for buyers", "The message with the buttons that buyers press to get their roles.", [
    settingForm(visit, "panel", channel, value ? "Post it again" : "Post it"),
    html`<details class="more" ${form.text !== undefined && "open"}><summary>Change its words</summary>
      ${settingForm(visit, "panel-words", words, "Save the words")}</details>`,
  ]);
}

export async function submitPanel(visit: Visit): Promise<Answer> {
  const posted = await postPanel(visit.services, visit.shop, visit.form.channel ?? "");
  const news = "The panel is on its way to that channel.";
  if (posted.status === "ok" && posted.caveat)
    return { redirect: visit.to(SETTINGS), notice: bad(`${news} ${posted.caveat}`) };
  return answerWith(visit, SETTINGS, posted, news);
}

export async function submitPanelWords(visit: Visit): Promise<Answer> {
  const edited = await editPanel(visit.services, visit.shop, visit.form);
  if (edited.status === "refused")
    return { ...framed(visit, [noticeBanner(visit, bad(edited.reason)), await panelSetting(visit)]), status: 422 };
  const when = edited.updatedIn ? "The last panel is being changed." : "They appear when you post the panel.";
  return answerWith(visit, SETTINGS, edited, `The words are saved. ${when}`);
}
