import type { Card } from "../../messages/card.ts";
import { clip } from "../../messages/text/shorten.ts";
import { firstLine } from "../../messages/text/summary.ts";
import type { Channel } from "./shapes.ts";

const TAG_REQUIRED = 16;
const NEWS_TAG = /announce|release|update|news|change/i;

/** The title of a forum post, and its tag where the forum insists on one. */
export function forumHeading(forum: Channel, card: Card): { name: string; applied_tags?: string[] } {
  const title =
    card.title?.trim() ||
    firstLine(card.body)
      .map((span) => ("text" in span ? span.text : ""))
      .join("")
      .trim() ||
    "Announcement";
  const name = clip(title.replace(/\s+/g, " "), 100);
  const tag = forum.flags & TAG_REQUIRED ? chooseTag(forum, title) : undefined;
  return tag ? { name, applied_tags: [tag] } : { name };
}

/** A moderated tag needs Manage Threads, which the bot does not ask for, so it comes last. */
function chooseTag({ available_tags: tags }: Channel, title: string): string | undefined {
  const open = tags.filter((tag) => !tag.moderated);
  const named = open.find((tag) => title.toLowerCase().includes(tag.name.toLowerCase()));
  return (named ?? open.find((tag) => NEWS_TAG.test(tag.name)) ?? open[0] ?? tags[0])?.id;
}
