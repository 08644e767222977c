import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { checkTemplate } from "../../../src/announcements/templates/check.ts";
import { FILTER_NAMES } from "../../../src/announcements/templates/filters.ts";
import { variablesFor } from "../../../src/announcements/templates/variables.ts";
import { EVENT_KINDS } from "../../../src/marketplaces/index.ts";

const check = (source: string) => checkTemplate(source, "product.update", 0);
const manual = readFileSync(new URL("../../../docs/templates.md", import.meta.url), "utf8");

test.each([
  ["{{ product.titel }}", 'Did you mean "product.title"?'],
  ["{{ title }}", 'Did you mean "product.title"?'],
  ["{{ product.name }}", 'Did you mean "product.title"?'],
  ["{{ plugin.link }}", 'Did you mean "product.url"?'],
  ["{{ product_name }}", 'Did you mean "product.title"?'],
  ["{{ version.number }}", 'Did you mean "version.label"?'],
  ["{{ notes }}", 'Did you mean "changelog"?'],
  ["{% colour 'red' %}", 'Did you mean "color"?'],
  ["{% if version.branch == “beta” %}Beta!{% endif %}", "“ is a curly quote"],
  ["{{ version.label | default: ‘new’ }}", "‘ is a curly quote"],
  ["{% button 'Buy' %}", "a label in quotes and an address"],
  ["{% button 'Buy' https://example.com %}", "needs quotes too"],
  ["{% button 'Buy' product.ulr %}", 'Did you mean "product.url"?'],
  ["{% for a in (1..6) %}{% button a product.url %}{% endfor %}", "5 buttons"],
  ["{{ product }}", "product.id, product.title"],
  ["{{ buyer.name }}", "belongs to other events"],
  ["{% if test %}{% field 'a' %}{{ chnagelog }}{% endfield %}{% endif %}", 'Did you mean "changelog"?'],
  ["{% link product.ulr %}", 'Did you mean "product.url"?'],
  ["{{ changelog | trunkate: 5 }}", 'Did you mean "truncate"?'],
  ["{{ changelog | push: 5 }}", 'no filter "push"'],
  ["{% feild 'a' %}", 'Did you mean "field"?'],
  ["{% if staff %}\nb", "Add {% endif %}"],
  ["{% field 'a' %}\nb", "Add {% endfield %}"],
  ["{% field Known issues %}b{% endfield %}", "name in quotes"],
  ["{% endif %}", "does not belong"],
  ["{{ product.title", "Add }}"],
  ["{% include 'a' %}", "cannot read files"],
  ["{% render 'a' %}", "cannot read files"],
  ["{% layout 'a' %}", "cannot read files"],
  ["{% if test %}{% color 'mauve' %}{% endif %}", "not a colour"],
  ["{% color #2da44e %}", "in quotes"],
  ["{% for a in (1..99999999) %}{% endfor %}", "too much work"],
  ["x".repeat(4000), "too long"],
])("mistake %# is refused at its line", (mistake, message) => {
  expect(check(`{% assign a = 1 %}\r\nText\n${mistake}`)).toEqual({
    message: expect.stringContaining(message),
    line: 3,
  });
});

test("curly quotes are welcome in text", () => {
  expect(
    check(`“Hi” {{ version.label | default: "it’s new" }}{% raw %}{{ “a” }}{% endraw %}{% # it’s fine %}`),
  ).toBeUndefined();
});

test("a template that is empty for either audience is refused", () => {
  expect(check(" ")?.message).toContain("empty");
  expect(check("{% if staff %}a{% endif %}")?.message).toMatch(/public channel.*empty/);
});

test("a template's own variables and sizes of text are accepted", () => {
  const source = `{% assign parts = version.label | split: "." %}{% capture c %}x{% endcapture %}
{% for part in parts %}{{ forloop.index }}{{ part }}{% endfor %}{{ c }}{{ parts[0] }}{{ changelog.size }}`;
  expect(check(source)).toBeUndefined();
});

test.each(EVENT_KINDS)("every variable of %s is accepted and documented", (kind) => {
  const variables = variablesFor(kind);
  expect(checkTemplate(variables.map(({ name }) => `{{ ${name} }}`).join("\n"), kind, 0)).toBeUndefined();
  for (const { name, description } of variables) expect(manual).toContain(`| \`${name}\` | ${description} |`);
});

test("every filter is documented and accepted, and so is every example in the manual", () => {
  for (const name of FILTER_NAMES) {
    expect(manual).toContain(`\`${name}\``);
    expect(check(`{% if test %}{{ store | ${name} }}{% endif %}a`)).toBeUndefined();
  }
  const examples = Array.from(manual.matchAll(/```liquid\n([^`]+)```/g), (match) => match[1] ?? "");
  expect(examples.length).toBeGreaterThan(0);
  for (const example of examples)
    expect(EVENT_KINDS.map((kind) => checkTemplate(example, kind, 0))).toContain(undefined);
});
