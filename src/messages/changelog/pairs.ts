import type { Tag } from "./tag.ts";

/** Only this much around a tag is looked at, so that the work stays in step with the text's length. */
const NEARBY = 40;

export const before = (source: string, { start }: Tag): string => source.slice(Math.max(0, start - NEARBY), start);
export const after = (source: string, { end }: Tag): string => source.slice(end, end + NEARBY);

export function startsLine(source: string, tag: Tag): boolean {
  return /(?:^|\n)[ \t]*$/.test(before(source, tag));
}

/** Whether a tag stands in a sentence as a word would, like the last one in `/vault redeem [code]`. */
export function standsAsWord(source: string, tag: Tag): boolean {
  if (Object.keys(tag.attributes).length > 0 || startsLine(source, tag)) return false;
  return !/[>\]]$/.test(before(source, tag)) && /^(?:$|[\s.,:;!?)|]|[<[]\/)/.test(after(source, tag));
}

/** Each closer with its own opener: the nearest one, unless that reads as a word and an earlier one does not. */
export function pairsOf(source: string, tags: Tag[]): Map<Tag, Tag> {
  const pairs = new Map<Tag, Tag>();
  const waiting = new Map<string, { likely: Tag[]; unlikely: Tag[] }>();
  for (const tag of tags) {
    const key = `${tag.format} ${tag.name}`;
    const openers = waiting.get(key) ?? { likely: [], unlikely: [] };
    waiting.set(key, openers);
    if (!tag.closing) {
      openers[standsAsWord(source, tag) ? "unlikely" : "likely"].push(tag);
      continue;
    }
    const opener = openers.likely.pop() ?? openers.unlikely.pop();
    if (opener) pairs.set(opener, tag).set(tag, opener);
  }
  return pairs;
}
