import type { KnownBlock, PlainTextElement } from "@slack/web-api";
import type { Menu } from "../../messages/card.ts";

export const MENU_ACTION = "menu:";

const plain = (text: string): PlainTextElement => ({ type: "plain_text", text, emoji: false });

/** Slack cannot list Discord's roles and channels, so those menus are left out. */
export function menuBlocks({ step, prompt, of, chosen, several }: Menu): KnownBlock[] {
  if (typeof of === "string") return [];
  const options = of.map(({ label, value }) => ({ text: plain(label), value }));
  const common = { action_id: MENU_ACTION + step, options };
  const accessory = several
    ? { ...common, type: "multi_static_select" as const }
    : { ...common, type: "static_select" as const, initial_option: options.find(({ value }) => value === chosen) };
  return [{ type: "section", text: plain(prompt), accessory }];
}
