import type { AnyBlock } from "@slack/web-api";
import { type Card, COLORS } from "../../messages/card.ts";
import type { Reply } from "../../messages/interaction.ts";
import { renderSlack } from "./render.ts";

const MOST_FILE_CHARACTERS = 2900;

export interface Message {
  text: string;
  blocks: AnyBlock[];
}

/** Ends every message that is not yet the reply. */
export const WORKING: AnyBlock = {
  type: "context",
  block_id: "working",
  elements: [{ type: "plain_text", text: "Working…" }],
};

export function replyMessage({ cards, file }: Reply): Message {
  if (!file) return renderSlack(cards);
  const fits = file.text.trim() !== "" && file.text.length <= MOST_FILE_CHARACTERS;
  const caption = fits ? file.name : `Slack cannot show ${file.name}. Get it in Discord or from the dashboard.`;
  const attached: AnyBlock[] = [{ type: "context", elements: [{ type: "plain_text", text: caption, emoji: false }] }];
  // Unlike mrkdwn, preformatted rich text shows every character as it is, backticks included.
  const elements = [{ type: "text" as const, text: file.text }];
  if (fits) attached.push({ type: "rich_text", elements: [{ type: "rich_text_preformatted", elements }] });
  return withBlocks(renderSlack(cards), attached);
}

export function progressMessage(card: Card): Message {
  return withBlocks(renderSlack([card]), [WORKING]);
}

/** Without a ping, the renderer leaves two of a message's 50 blocks free. */
function withBlocks({ text, blocks }: Message, last: AnyBlock[]): Message {
  return { text, blocks: [...blocks, ...last] };
}

export function notice(...lines: string[]): Message {
  return replyMessage({ cards: [{ color: COLORS.warning, body: lines.map((text) => ({ spans: [{ text }] })) }] });
}

export function mistakeMessage(mistake: string, usage: string[]): Message {
  const lines = usage.map((text) => ({ spans: [{ text: "Usage: " }, { text, code: true }] }));
  return replyMessage({ cards: [{ color: COLORS.warning, body: [{ spans: [{ text: mistake }] }, ...lines] }] });
}
