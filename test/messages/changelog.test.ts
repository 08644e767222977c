import { expect, test } from "vitest";
import { readChangelog } from "../../src/messages/changelog/read.ts";
import { toPlain } from "../../src/messages/text/plain.ts";
import { rich } from "../../src/messages/text/rich.ts";

const plain = (source: string) => toPlain(readChangelog(source));

test.each([
  "Returns List<String> or Map<K, V> when a < b && b > c",
  "[WIP] items[i] and rows[b] in snake_case, see C:\\new",
  "Use /pay <player> <b> or **stars** &amp; more",
  "one\ntwo\n\nthree",
])("plain text stays as it is: %j", (source) => {
  expect(plain(source)).toBe(source);
});

test("HTML and BBCode give the same formatting", () => {
  const expected = rich`# New\n**Bold** and [docs](https://example.com/a?b=1&c=2)\n- one\n  1. inner\n- *two*\n> said\n\`\`\`\na  [b]<\n\`\`\``;
  const html = `<h2>New</h2>\n<div><b>Bold</b>\n and <a href="https://example.com/a?b=1&amp;c=2">docs</a></div>
    <ul>\n<li><p>one</p><ol><li>inner</li></ol></li>\n<li><em>two</em></ul>
    <blockquote>said</blockquote><pre><code>a  [b]&lt;</code></pre>`;
  const bbcode = `[h2]New[/h2]\r\n[B]Bold[/B] and [URL='https://example.com/a?b=1&c=2']docs[/URL]
[list]\n[*]one\n[list=1]\n[*]inner\n[/list]\n[*][i]two[/i]\n[/list]\n[quote="A B"]said[/quote]\n[code]a  [b]<[/code]`;
  expect(readChangelog(html)).toEqual(expected);
  expect(readChangelog(bbcode)).toEqual(expected);
});

test("line breaks and paragraphs survive", () => {
  expect(plain("a<br>b<br />\n<br>c")).toBe("a\nb\n\nc");
  expect(plain("<p>a</p>\n\n<p></p><p>b</p>")).toBe("a\n\nb");
  expect(plain("<ul><li>a</li></ul><p>b</p>")).toBe("• a\n\nb");
  expect(plain("<b>Fixes</b>\n- a\n- b")).toBe("Fixes\n• a\n• b");
  expect(plain("[b]a[/b]\n\nb\nc")).toBe("a\n\nb\nc");
  expect(plain("<table><tr><td>a</td><td>b</td></tr></table>")).toBe("a | b");
});

test("what only looks like a tag is kept inside markup too", () => {
  expect(plain("<p>Takes List<String> if a < b</p>")).toBe("Takes List<String> if a < b");
  expect(plain("[i]New[/i] [WIP] items[i] [x=1]")).toBe("New [WIP] items[i] [x=1]");
});

test("scripts, styles, comments, images and other kinds of link are dropped", () => {
  const html = '<style>p{}</style><script>if (a<b) x()</script><!-- c --><a href="javascript:x()">a</a><img src=x>';
  expect(readChangelog(html)).toEqual([{ spans: [{ text: "a" }] }]);
  expect(readChangelog("[url=file:///x]a[/url][img]https://example.com/i.png[/img]")).toEqual([
    { spans: [{ text: "a" }] },
  ]);
});

test("dash and star lines become bullets", () => {
  expect(readChangelog("- a\n  * b\n-5 damage")).toEqual(rich`- a\n  - b\n-5 damage`);
});

test("a bare address becomes a link, without the punctuation around it", () => {
  const url = "https://example.com/a_b_c";
  expect(readChangelog(`(see ${url}).`)).toEqual([{ spans: [{ text: "(see " }, { text: url, url }, { text: ")." }] }]);
  expect(readChangelog(`[url]${url}[/url]`)).toEqual([{ spans: [{ text: url, url }] }]);
});

test.each([
  ["<b>", "</b>"],
  ["<ul><li>", "</ul>"],
  ["<b>a<i>b</i>", "</b>"],
  ["[quote][list][*]", "[/quote]"],
  ["[b]", "[/b]"],
  ["[", "[b][/b]"],
  ["http://)", ""],
])("a mebibyte of %s is read to its end", (opening, closing) => {
  expect(plain(`${opening.repeat(2 ** 20 / opening.length)} end${closing}`).slice(-3)).toBe("end");
});
