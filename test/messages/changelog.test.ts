import fc from "fast-check";
import { expect, test } from "vitest";
import { renderDiscord } from "../../src/chat/discord/render.ts";
import { renderSlack } from "../../src/chat/slack/render.ts";
import { readChangelog, readNotes } from "../../src/messages/changelog/read.ts";
import { toPlain } from "../../src/messages/text/plain.ts";
import { rich } from "../../src/messages/text/rich.ts";
import { CHANGELOGS } from "./changelog-cases.ts";

const plain = (source: string) => toPlain(readChangelog(source));

test.each([
  "Returns List<String> or Map<K, V> when a < b && b > c",
  "[WIP] items[i] and rows[b] in snake_case, see C:\\new",
  "Use /pay <player> <b> or *.yml & more",
  "one\ntwo\n\nthree\n    indented",
  "+ Added\n+ Added too\n#1 fix, &lBold and &#ff0000",
])("plain text stays as it is: %j", (source) => {
  expect(plain(source)).toBe(source);
});

test.each(CHANGELOGS)("%s reads as its author meant", (_, source, meant) => {
  const { description = "" } = renderDiscord([{ body: readChangelog(source) }]).embeds[0] ?? {};
  expect(description.replace(/\\(.)/g, "$1")).toBe(meant);
});

test.each([
  "%a_b_c% and %%__USER__%% and __init__.py",
  "3*4*2 and 2**8 or 2**9",
  "perm.use.* and *.yml and other.*",
  "C:\\plugins\\*.jar and \\\\server\\_old",
])("%s stays as typed, even beside Markdown", (typed) => {
  expect(plain(typed)).toBe(typed);
  expect(readChangelog(`## New\n${typed}`)[1]).toEqual({ spans: [{ text: typed }] });
});

test("a sign that is kept is no bullet on either platform, and Slack shows what it cannot hide", () => {
  const body = readChangelog("[b]New[/b]\n+ a\n- b\n  - [ispoiler]c[/ispoiler]");
  expect(renderDiscord([{ body }]).embeds[0]?.description).toBe("**New**\n\\+ a\n\\- b\n  \\- ||c||");
  expect(renderSlack([{ body }]).blocks).toMatchObject([{ text: { text: "*New*\n+ a\n- b\n  - c" } }]);
});

test.each([
  "**paypal**.com",
  "pay\u200Bpal\u200B.com",
  "ｐaypal．com",
  "p\u0430ypal.com",
  "paypal.com login",
  "Log in at paypal.com.",
  "(discord.gg/abc)",
  "ht\u200Btps:/\u200B/intranet",
  "**www**.paypal",
])("a link labelled %j shows where it leads, on both platforms", (label) => {
  const cards = [{ body: readChangelog(`[${label}](https://bad.example)`) }];
  const shown = /\(bad\.example\)|^<https:\/\/bad\.example\/>$/;
  expect(renderDiscord(cards).embeds[0]?.description).toMatch(shown);
  expect(renderSlack(cards).blocks).toMatchObject([{ text: { text: expect.stringMatching(shown) } }]);
});

test.each(["Edit config.yml first", "Fix Player.getName", "See example.com", "v1.2.beta is out"])(
  "a link labelled %j claims no other address",
  (label) => {
    const source = `[${label}](https://docs.example.com/)`;
    expect(renderDiscord([{ body: readChangelog(source) }]).embeds[0]?.description).toBe(source);
  },
);

test("the picture is the first image that is no badge, smiley or spoiler", () => {
  const url = "https://example.com/a.png";
  const others = `![](https://img.shields.io/x) <img class="smilie" src="${url}?1"><details>![](${url}?2)</details>`;
  for (const source of [`${others} ![](${url}) ![](${url}?3)`, `<img src="${url}">`, `[IMG]${url}[/IMG]`]) {
    expect(readNotes(source).picture).toBe(url);
  }
  expect(readNotes("<img src=javascript:x>").picture).toBeUndefined();
});

const OPENERS = "b i code pre title template table td a p ul li details script style svg iframe color=red".split(" ");
const BBCODE = "b code icode list * url img media=x attach spoiler noparse table td color=red quote hr".split(" ");
const MARKUP = [
  ...OPENERS.flatMap((name) => [`<${name}>`, /^s[ct]/.test(name) ? "<br>" : `</${name.split("=")[0]}>`]),
  ...BBCODE.flatMap((name) => [`[${name}]`, `[/${name.split("=")[0]}]`]),
  ...["**", "*", "_", "~~", "`", "\n```\n", "\n# ", "\n> ", "\n- ", "\n+ ", "\n1. ", "\n|-|-|\n", "\n---\n", "|"],
  ...["[", "]", "]: ", "![", "(", ")", "](https://example.com/)", "<!--", "&", "\\", "< ", ">", "\n", "\n\n", "    "],
  `\n${"> ".repeat(120)}`,
];

test("no word is lost, whatever markup stands around it", () => {
  const pieces = fc.array(fc.constantFrom(...MARKUP), { maxLength: 3 }).map((some) => some.join(""));
  fc.assert(
    fc.property(fc.array(pieces, { maxLength: 25, size: "max" }), fc.constantFrom("", " "), (between, space) => {
      const words = between.map((_, index) => `Word${index}x`);
      const shown = plain(words.map((word, index) => between[index] + space + word + space).join(""));
      expect(words.filter((word) => !shown.includes(word))).toEqual([]);
    }),
    { numRuns: 1500, seed: 12 },
  );
});

test("HTML and BBCode give the same formatting", () => {
  const expected = rich`# New\n**Bold** and [docs](https://example.com/a?b=1&c=2)\n- one\n  1. inner\n- *two*\n> said\n\`\`\`\na  [b]<\n\`\`\``;
  const html = `<h2>New</h2>\n<div><b>Bold</b>\n and <a href="https://example.com/a?b=1&amp;c=2">docs</a></div>
    <ul>\n<li><p>one</p><ol><li>inner</li></ol></li>\n<li><em>two</em></ul>
    <blockquote>said</blockquote><pre><code>a  [b]&lt;</code></pre>`;
  const bbcode = `[h2]New[/h2]\r\n[B]Bold[/B] and [URL='https://example.com/a?b=1&c=2']docs[/URL]
[list]\n[*]one\n[list=1]\n[*]inner\n[/list]\n[*][i]two[/i]\n[/list]\n[quote]said[/quote]\n[code]a  [b]<[/code]`;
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

test.each(["[", "> ", "- ", "*a ", "[a](", "> ```\na\n", "<!--", '<a b="'])(
  "as much Markdown as an announcement reads, all %j, is read to its end",
  (piece) => {
    expect(plain(`# Notes\n${piece.repeat(100_000 / piece.length)} end`).slice(-3)).toBe("end");
  },
);
