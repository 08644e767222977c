import type { Card, Line, RichText, Span } from "../../messages/card.ts";
import { SLACK_COMMAND } from "../../messages/interaction.ts";

/** These act on the reader's Discord account, or take one of Discord's roles or channels. */
const FOR_DISCORD = /^\/(?:link|unlink|verify|purchases|privacy|role add|setup (?:channels|panel|support|move))\b/;

function respell(line: Line): Line {
  if ("codeBlock" in line) return line;
  const namesDiscord = line.spans.some((span) => "text" in span && /Discord server|in Discord/i.test(span.text));
  const spans = line.spans.flatMap((span): Span[] => {
    if (!("text" in span) || !span.command) return [span];
    if (!FOR_DISCORD.test(span.text)) return [{ ...span, text: `${SLACK_COMMAND} ${span.text.slice(1)}` }];
    return namesDiscord ? [span] : [span, { text: " (in Discord)" }];
  });
  return { ...line, spans };
}

/** Spells commands as Slack takes them. Only marked spans change, so a changelog's `/help` stays the plugin's own. */
export function withSlackCommands(card: Card): Card {
  const all = (text: RichText): RichText => text.map(respell);
  return { ...card, body: all(card.body), fields: card.fields?.map((each) => ({ ...each, value: all(each.value) })) };
}
