import { bbcodeTags } from "./bbcode.ts";
import { decodeEntities } from "./entities.ts";
import { htmlTags } from "./html.ts";
import { after, before, pairsOf, standsAsWord, startsLine } from "./pairs.ts";
import { BLOCKS, type Meaning, type Tag } from "./tag.ts";

const MARKDOWN_CODE =
  /^[ \t>]{0,12}(`{3,9})[^`\n]*\n[\s\S]*?(?:^[ \t>]{0,12}\1|$(?![\s\S]))|(?<![`\w])(`{1,3})(?!`)[^\n]{1,300}?(?<!`)\2(?!`)/gm;
const COMMENT = /<!--[\s\S]*?(?:-->|$)|<!doctype [^<>]*>/gi;
const FIRST_ITEM = /^\s*(?:\[\*\]|\[li\]|<li[ >])/i;
const VOID = new Set(["br", "hr", "img", "col", "meta", "link", "input", "source", "embed", "quad", "path"]);

type Stretch = Tag | { start: number; end: number };

function holdsText({ format, meaning }: Tag): boolean {
  const sealed: Meaning[] = ["pre", "code", "literal", "hidden"];
  return sealed.includes(meaning) || (format === "bbcode" && (meaning === "image" || meaning === "video"));
}

function comments(source: string): Tag[] {
  // One that starts in a sentence and ends on another line is two marks that the author wrote about.
  const isMentioned = ({ 0: comment, index }: RegExpExecArray): boolean =>
    comment.includes("\n") && /[^\s>] $/.test(source.slice(Math.max(0, index - 2), index));
  return [...source.matchAll(COMMENT)]
    .filter((match) => !isMentioned(match))
    .filter(([comment]) => !comment.startsWith("<!--") || comment.endsWith("-->"))
    .map(({ 0: { length }, index: start }) => {
      const place = { start, end: start + length };
      return { format: "html", name: "!", meaning: "hidden", closing: false, attributes: {}, ...place };
    });
}

/** The words of HTML's code, without the tags that colour it. */
function htmlCode(source: string): string {
  const tags = htmlTags(source);
  const pairs = pairsOf(source, tags);
  let [words, done] = ["", 0];
  for (const tag of tags.filter((each) => pairs.has(each) || each.meaning === "break")) {
    const endsLine = tag.meaning === "break" || (tag.closing && BLOCKS.some((block) => block === tag.meaning));
    words += source.slice(done, tag.start) + (endsLine ? "\n" : "");
    done = tag.end;
  }
  return decodeEntities(words + source.slice(done));
}

/** Leaves out what stands inside code of any format, and gives each tag for code its content. */
function outsideCode(source: string, tags: Tag[]): Tag[] {
  const closers = pairsOf(source, tags.filter(holdsText));
  const typed = [...source.matchAll(MARKDOWN_CODE)].map(({ 0: code, index }) => ({
    start: index,
    end: index + code.length,
  }));
  const stretches: Stretch[] = [...tags, ...comments(source), ...typed];
  const kept: Tag[] = [];
  let done = 0;
  for (const stretch of stretches.sort((a, b) => a.start - b.start)) {
    if (stretch.start < done) continue;
    done = stretch.end;
    if (!("name" in stretch)) continue;
    const closer = stretch.closing ? undefined : closers.get(stretch);
    if (!closer) {
      kept.push(stretch);
      continue;
    }
    const content = source.slice(stretch.end, closer.start);
    done = closer.end;
    kept.push({ ...stretch, end: done, content: stretch.format === "html" ? htmlCode(content) : content });
  }
  return kept;
}

/** Judges, in their order, the tags that have no partner. Most are text, but a few need none. */
function loneTagJudge(source: string, tags: Tag[], pairs: Map<Tag, Tag>): (tag: Tag) => boolean {
  const hasMarkup = pairs.size > 0 || tags.some((tag) => tag.content !== undefined);
  const onlyBreak = tags.filter((tag) => tag.meaning === "break").length === 1 && source.includes("\n");
  // Beside `[+]` and `[-]`, `[*]` is a sign that means "changed".
  const signed = /^[ \t]*\[[+-]\]/m.test(source);
  let [lists, tables, spacedItems, lastEnd] = [0, 0, false, -1];

  function isItem(tag: Tag): boolean {
    if (lists > 0) return spacedItems || !standsAsWord(source, tag) || after(source, tag).startsWith(`[/${tag.name}`);
    return startsLine(source, tag) && (tag.format === "html" || (hasMarkup && !signed));
  }

  function needsNoPartner(tag: Tag): boolean {
    const hasAttributes = Object.keys(tag.attributes).length > 0;
    const amidWords = /\S $/.test(before(source, tag)) && standsAsWord(source, tag);
    if (tag.meaning === "break") return !(onlyBreak && amidWords && /^ \S/.test(after(source, tag)));
    if (tag.closing) return tag.start === lastEnd || (tag.meaning === "item" && lists > 0);
    if (tag.meaning === "rule") return !amidWords;
    if (tag.meaning === "item") return isItem(tag);
    if (tag.meaning === "bullets" || tag.meaning === "numbers") return FIRST_ITEM.test(after(source, tag));
    if (tag.format === "bbcode") return tag.meaning === "image" && "src" in tag.attributes;
    if (tag.name === "!") return hasMarkup || startsLine(source, tag);
    if (tag.meaning === "row" || tag.meaning === "cell") return tables > 0;
    if (VOID.has(tag.name)) return hasAttributes;
    return /^(?:p|div|html|body)$/.test(tag.name) && (hasAttributes || !(amidWords || after(source, tag)[0] === " "));
  }

  return (tag) => {
    if (!pairs.has(tag) && tag.content === undefined && !needsNoPartner(tag)) return false;
    const step = tag.closing ? -1 : 1;
    if (tag.meaning === "table") tables = Math.max(0, tables + step);
    if (tag.meaning === "bullets" || tag.meaning === "numbers") {
      lists = Math.max(0, lists + step);
      if (!tag.closing) spacedItems = /^ *(?:\[\*\]|<li>) /i.test(after(source, tag));
    }
    lastEnd = tag.end;
    return true;
  };
}

/** The tags that are meant as markup, in order. An opener with no closer of its own is text. */
export function findTags(source: string): Tag[] {
  const candidates = outsideCode(source, [...htmlTags(source), ...bbcodeTags(source)]);
  const unsealed = candidates.filter((tag) => !holdsText(tag));
  const pairs = pairsOf(source, unsealed);
  const tags = candidates.filter(loneTagJudge(source, candidates, pairs));
  // One format may quote the other as an example, so the one that shows first wins. Forms add `<br>` to either.
  const format = tags.find((tag) => tag.meaning !== "break")?.format;
  return tags.filter((tag) => tag.format === format || tag.meaning === "break");
}
