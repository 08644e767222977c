import { printable } from "../../base/text.ts";
import type { Line, RichText, Span } from "../card.ts";
import { squeezeBlankLines } from "../text/lines.ts";
import { text } from "../text/rich.ts";
import { linkify } from "../text/urls.ts";
import { findBbcode, readBbcode } from "./bbcode.ts";
import { findHtml, readHtml } from "./html.ts";

const TYPED_BULLET = /^([ \t]*)[-*•][ \t]+/;

function withTypedBullet(line: Line): Line {
  if ("codeBlock" in line || line.style) return line;
  const [first] = line.spans;
  if (!first || !("text" in first) || first.code) return line;
  const [marker, indent = ""] = TYPED_BULLET.exec(first.text) ?? [];
  if (!marker) return line;
  const depth = Math.floor(indent.replaceAll("\t", "  ").length / 2);
  const spans = line.spans.with(0, { ...first, text: first.text.slice(marker.length) });
  return { style: "bullet", ...(depth > 0 && { depth }), spans };
}

function withLinks(line: Line): Line {
  if ("codeBlock" in line) return line;
  return { ...line, spans: line.spans.flatMap((span): Span[] => ("text" in span ? linkify(span) : [span])) };
}

function read(source: string): RichText {
  const [html, bbcode] = [findHtml(source), findBbcode(source)];
  // One format may quote the other as an example, so the one that shows first wins.
  if (html >= 0 && (bbcode < 0 || html < bbcode)) return readHtml(source);
  return bbcode >= 0 ? readBbcode(source) : text(source);
}

/** Reads HTML, BBCode or plain text. Marketplaces do not say which of them they send. */
export function readChangelog(source: string): RichText {
  return squeezeBlankLines(read(printable(source).trim()).map(withTypedBullet).map(withLinks));
}
