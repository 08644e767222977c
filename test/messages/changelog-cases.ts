/** What it shows, a changelog, and Discord's markup for it without the backslashes. */
export const CHANGELOGS: [string, string, string][] = [
  [
    "GitHub's release notes",
    "## What's Changed\n* Fix `/vault open` by @tinwhistle in https://github.com/acme/vaults/pull/12\n* **Breaking:** see [the guide](https://example.com/guide)\n\n```yaml\nrows:\n  - 3\n```\n\n**Full Changelog**: https://github.com/acme/vaults/compare/v1.0...v1.1",
    "**What's Changed**\n- Fix `/vault open` by @tinwhistle in <https://github.com/acme/vaults/pull/12>\n- **Breaking:** see [the guide](https://example.com/guide)\n\n```\nrows:\n  - 3\n```\n\n**Full Changelog**: <https://github.com/acme/vaults/compare/v1.0...v1.1>",
  ],
  [
    "Markdown's links",
    "See <https://example.com/a>, or www.example.com or (https://example.com/b_(c)). ![shot](https://example.com/s.png) [a](https://example.com/1)/[b](https://example.com/2)",
    "See <https://example.com/a>, or www.example.com or (<https://example.com/b_%28c%29>). [shot](https://example.com/s.png) [a](https://example.com/1)/[b](https://example.com/2)",
  ],
  [
    "YAML in a fence",
    "Add this:\n```yaml\nworlds:\n    - nether\n    - end\n```",
    "Add this:\n```\nworlds:\n    - nether\n    - end\n```",
  ],
  [
    "<title> as an argument",
    "<b>New</b>\n- /vault rename <title>\n- Fixed a crash on join\n- Fixed a chest dupe",
    "**New**\n- /vault rename <title>\n- Fixed a crash on join\n- Fixed a chest dupe",
  ],
  [
    "<code> and <template> as arguments",
    "<b>New</b>\n- /vault link <link> <code>\n- /vault load <template> now works\n- Fixed a crash",
    "**New**\n- /vault link <link> <code>\n- /vault load <template> now works\n- Fixed a crash",
  ],
  [
    "<input> and <table> as arguments",
    "<b>Commands</b>\n- /vault find <input> <table> <link> <player>\n- Fixed",
    "**Commands**\n- /vault find <input> <table> <link> <player>\n- Fixed",
  ],
  [
    "a plugin's own tags",
    "- Prefix is now <gradient:red:blue>Vaults</gradient> by default\n- Use <b>text</b> or <bold>text</bold> in names\n- New: /vault title <player> <title> <subtitle>\n- Fixed a crash on join\n- Fixed a chest dupe",
    "- Prefix is now <gradient:red:blue>Vaults</gradient> by default\n- Use **text** or <bold>text</bold> in names\n- New: /vault title <player> <title> <subtitle>\n- Fixed a crash on join\n- Fixed a chest dupe",
  ],
  [
    "[code] as an argument before real code",
    "[B]Commands[/B]\n- /vault resize [size] [player]\n- /vault paint [color]\n- /vault redeem [code]\n- /vault [list]\n- Fixed a crash\n[SIZE=3][COLOR=#888888]Thanks![/COLOR][/SIZE]\n[CODE]rows: 3[/CODE]",
    "**Commands**\n- /vault resize [size] [player]\n- /vault paint [color]\n- /vault redeem [code]\n- /vault [list]\n- Fixed a crash\nThanks!\n```\nrows: 3\n```",
  ],
  [
    "[size] and [color] as arguments",
    "[SIZE=5][B]Commands[/B][/SIZE]\n- /vault resize [size]\n- /vault paint [color]\n[COLOR=#888888]Thanks![/COLOR]",
    "**Commands**\n- /vault resize [size]\n- /vault paint [color]\nThanks!",
  ],
  [
    "[list] and [*] as arguments",
    "[B]New[/B]\n- /vault [list] shows all vaults\n- Permission vault.[*] gives all\n\nThanks",
    "**New**\n- /vault [list] shows all vaults\n- Permission vault.[*] gives all\n\nThanks",
  ],
  [
    "<br> as a word",
    "- Lore can now use <br> for a new line\n- Fixed a crash\n- Added /vault sort",
    "- Lore can now use <br> for a new line\n- Fixed a crash\n- Added /vault sort",
  ],
  [
    "one <br> among real line breaks",
    "Fixed\n- Crash on join\n- Chest dupe<br>\n- Lag in hoppers\n\nAdded\n- /vault sort",
    "Fixed\n- Crash on join\n- Chest dupe\n- Lag in hoppers\n\nAdded\n- /vault sort",
  ],
  [
    "typed nesting beside BBCode",
    "[B]Fixes[/B]\n- Vaults\n  - sort order\n  - icons\n- Other",
    "**Fixes**\n- Vaults\n  - sort order\n  - icons\n- Other",
  ],
  [
    "mixed signs",
    "+ Added hoppers\n- Removed the old GUI\n* Changed the prices\n! Reset your config\n= Same",
    "+ Added hoppers\n- Removed the old GUI\n* Changed the prices\n! Reset your config\n= Same",
  ],
  [
    "spoilers with titles",
    '[B]Story update[/B]\n[SPOILER="Ending changes"]The mayor is the ghost.[/SPOILER]\n[SPOILER="config.yml"][CODE]rows: 3[/CODE][/SPOILER]\n[SPOILER="messages.yml"][CODE]hi: Hello[/CODE][/SPOILER]\nKiller is [ISPOILER]the cook[/ISPOILER]',
    "**Story update**\n**Ending changes**\n||The mayor is the ghost.||\n**config.yml**\n||```\nrows: 3\n```||\n**messages.yml**\n||```\nhi: Hello\n```||\nKiller is ||the cook||",
  ],
  [
    "a BBCode table",
    "[TABLE]\n[TR]\n[TH]Placeholder[/TH]\n[TH]Meaning[/TH]\n[/TR]\n[TR]\n[TD][ICODE]%vault_rows_max%[/ICODE][/TD]\n[TD]Most rows[/TD]\n[/TR]\n[/TABLE]",
    "Placeholder | Meaning\n`%vault_rows_max%` | Most rows",
  ],
  [
    "a video and a linked image",
    "Watch the trailer:\n[MEDIA=youtube]abc123[/MEDIA]\nGet help:\n[URL=https://example.com/help][IMG]https://example.com/help.png[/IMG][/URL]",
    "Watch the trailer:\n<https://www.youtube.com/watch?v=abc123>\nGet help:\n<https://example.com/help>",
  ],
  [
    "Unity's tags beside HTML",
    "<b>Patch 4</b>\n<color=#ffcc00>New boss</color> in the mines\n<size=20>Fixes</size>\n- <color=red>Crash</color> on load",
    "**Patch 4**\nNew boss in the mines\nFixes\n- Crash on load",
  ],
  [
    "Unity's tags alone",
    "<color=yellow>New boss</color> in the mines\n- Crash on load",
    "New boss in the mines\n- Crash on load",
  ],
  [
    "Steam's BBCode",
    "[h2]Steps[/h2]\n[olist]\n[*]Stop the server\n[*]Swap the jar\n[/olist]\n[hr][/hr]\n[noparse][b]x[/b][/noparse] [plain]:p[/plain]",
    "**Steps**\n1. Stop the server\n2. Swap the jar\n\n[b]x[/b] :p",
  ],
  [
    "Steam's paragraphs",
    "[p]Patch notes[/p][list][*][p]Fixed a crash[/p][/*][*][p]Fixed a dupe[/p][/*][/list]",
    "Patch notes\n\n- Fixed a crash\n- Fixed a dupe",
  ],
  ["<br> in BBCode", "[b]Fixes[/b]<br>- one<br>- two", "**Fixes**\n- one\n- two"],
  [
    "bare entities",
    "Fixed A &amp; B when using /pay &lt;player&gt; &quot;now&quot; it&#039;s fine",
    'Fixed A & B when using /pay <player> "now" it\'s fine',
  ],
  [
    "links' labels",
    "[url=https://example.com/wiki]config.yml[/url] and [url=https://example.com/x]Wiki at https://example.com[/url] and [url=https://example.com/y]vault_rows [new][/url]",
    "[config.yml](https://example.com/wiki) and Wiki at <https://example.com/x> and [vault_rows ［new］](https://example.com/y)",
  ],
  [
    "Markdown's styles",
    "**Breaking:**text *a* _b_ ***c*** ~~d~~ \\*e\\*",
    "**Breaking:**text *a* *b* ***c*** ~~d~~ *e*",
  ],
  [
    "Markdown's lists",
    "Fixes\n=====\n+ a\n    + deep\n\n1. one\n1. two\n   + [x] done",
    "**Fixes**\n- a\n  - deep\n\n1. one\n2. two\n  - ☑ done",
  ],
  ["a Markdown table with a cell too many", "| A   | B |\n|---|:-:|\n| `a` | 2 | 3 |", "A | B\n`a` | 2 | 3"],
  [
    "defined links",
    "See [#12].\n[Fixed]: crash\n\n[#12]: https://example.com/12\n[old]: https://example.com/old",
    "See [#12](https://example.com/12).\n[Fixed]: crash\n\n[old]: <https://example.com/old>",
  ],
  [
    "HTML in Markdown",
    "<!-- note -->\n<details><summary>More</summary>\n\n- use `<b>x</b>`\n</details>",
    "**More**\n\n- ||use `<b>x</b>`||",
  ],
  [
    "a wrapped line",
    "## 2.0\n- Vaults that were opened while the server was saving no longer\n  lose items\n> Note\nThanks",
    "**2.0**\n- Vaults that were opened while the server was saving no longer lose items\n> Note\nThanks",
  ],
  [
    "links that lead nowhere",
    "[guide](docs/guide.md), [x](javascript:alert(1)), handlers[i](event)",
    "guide (docs/guide.md), [x](javascript:alert(1)), handlers[i](event)",
  ],
  [
    "a disguised Markdown link",
    "[https://good.example](https://bad.example) [good.zip](https://bad.example) @everyone",
    "<https://bad.example/> [good.zip (bad.example)](https://bad.example/) @\u200Beveryone",
  ],
  [
    "arguments inside their own tags",
    "[LIST]\n[*]/vault [list] shows\n[*]vault.[*] all\n[/LIST]\n[code]use [code] x[/code]",
    "- /vault [list] shows\n- vault.[*] all\n```\nuse [code] x\n```",
  ],
  ["signs in brackets", "[b]New[/b]\n[+] a\n[-] b\n[*] c", "**New**\n[+] a\n[-] b\n[*] c"],
  [
    "an untidy HTML table",
    "<table>\n<tr>\n<td><p>a</p></td>\n<td>b<br>c</td></tr>\n<tr><td>1<td>2</table>",
    "a | b c\n1 | 2",
  ],
  [
    "an embedded player",
    '<iframe src="//www.youtube.com/embed/abc?rel=0"></iframe>',
    "<https://www.youtube.com/watch?v=abc>",
  ],
  ["Steam's video", "[previewyoutube=abc;full][/previewyoutube]", "<https://www.youtube.com/watch?v=abc>"],
  ["bars inside a spoiler", "[spoiler]a [icode]b || c[/icode][/spoiler]", "||a `b |\u200B| c`||"],
  [
    "addresses that no chat can link",
    "[URL=discord.gg/abc]Discord[/URL], [EMAIL=help@example.com]mail[/EMAIL], [url=steam://run/1]play[/url], [url=www.example.com]www.example.com[/url]",
    "Discord (discord.gg/abc), mail (help@example.com), play (steam://run/1), www.example.com",
  ],
  [
    "the same in HTML",
    '<a href="mailto:a@example.com">Write</a> or <a href="/wiki">read</a> <a href="#top">on</a>',
    "Write (a@example.com) or read (/wiki) on",
  ],
  [
    "the same in Markdown, and titles",
    '[wiki](www.example.com) [mail](mailto:a@example.com) [docs](https://example.com/d "Read first") ![](https://example.com/a.png "The menu")',
    "wiki (www.example.com) mail (a@example.com) [docs](https://example.com/d) (Read first) [The menu](https://example.com/a.png)",
  ],
  [
    "who is quoted, and which file is shown",
    '[QUOTE="Steve, post: 12, member: 4"]Great[/QUOTE][CODE lang="yaml" title="config.yml"]a: 1[/CODE]',
    "> **Steve**\n> Great\n**config.yml**\n```\na: 1\n```",
  ],
  [
    "a word where a fence's language goes",
    "```Fixed\ncrash\n```\n```YAML\na\n```",
    "```\nFixed\ncrash\n```\n```\na\n```",
  ],
  [
    "a comment's marks as words",
    "<b>New</b>\n- Lines after <!-- are skipped\n- Items move A --> B",
    "**New**\n- Lines after <!-- are skipped\n- Items move A --> B",
  ],
  [
    "indented settings in Markdown",
    "## New\nsounds:\n  open:\n    volume: 1",
    "**New**\nsounds:\n  open:\n    volume: 1",
  ],
  ["indented settings in BBCode", "[b]New[/b]\nsounds:\n  open: 1", "**New**\nsounds:\n  open: 1"],
  [
    "Markdown whose line breaks a form has replaced",
    "## Added<br>- one<br>  - `two`<br><br>### Fixed<br />```<br>a<br>b<br>```",
    "**Added**\n- one\n  - `two`\n\n**Fixed**\n```\na\nb\n```",
  ],
  [
    "Markdown that an editor has put in paragraphs",
    "<p>## Added</p><p>- **Fixed** `config.yml`<br>- See [wiki](https://example.com/w)</p>",
    "**Added**\n\n- **Fixed** `config.yml`\n- See [wiki](https://example.com/w)",
  ],
  ["<br> in a Markdown table", "| A | B |\n|---|---|\n| a | b<br>c |", "A | B\na | b\nc"],
];
