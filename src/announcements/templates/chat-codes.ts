import type { Span, TimeSpan } from "../../messages/card.ts";
import { fillSlots, slot, type Value } from "../../messages/text/slots.ts";

/** Code and escaped brackets come first, so that what they hold is passed over. */
const CODE = /^ *```[\s\S]*?^ *```|`[^`\n]+`|\\.|<(?:a?:|#|t:)[^<>\s]{1,100}>/gm;

function spanOf(code: string): Span | undefined {
  const [, animated, name, emojiId] = /^<(a?):(\w{2,32}):(\d{1,20})>$/.exec(code) ?? [];
  if (emojiId) return { text: `:${name}:`, emoji: { id: emojiId, animated: animated === "a" } };
  const [, discord, slack] = /^<#(?:(\d{1,20})|([CG][A-Z\d]{2,20}))>$/.exec(code) ?? [];
  if (discord) return { mention: "channel", id: discord };
  if (slack) return { mention: "slack-channel", id: slack };
  const [, seconds, style] = /^<t:(\d{1,11})(?::([tTdDfFR]))?>$/.exec(code) ?? [];
  return seconds ? { time: Number(seconds) * 1000, style: style as TimeSpan["style"] } : undefined;
}

/**
 * Makes values of the server emoji, channel links and timestamps that a seller typed. Values are still slots here,
 * so one can supply the number in `<t:{{ event.time }}:R>`, but never the brackets.
 */
export function withChatCodes(markup: string, values: Value[]): string {
  return markup.replace(CODE, (code) => {
    const span = code.startsWith("<") ? spanOf(fillSlots(code, values)) : undefined;
    return span ? slot(values.push(span) - 1) : code;
  });
}
