import fc from "fast-check";
import { expect, test } from "vitest";
import { renderAnnouncement, renderTemplate } from "../../../src/announcements/templates/render.ts";
import type { KnownEvent, UpdateEvent, Version } from "../../../src/marketplaces/events.ts";
import { sampleEvent } from "../../../src/marketplaces/samples.ts";
import { toPlain } from "../../../src/messages/text/plain.ts";
import { rich } from "../../../src/messages/text/rich.ts";
import { hostileText } from "../../messages/hostile.ts";

const staff = { staff: true };

function update(version: Version = {}): UpdateEvent {
  const product = { id: "polymart:1", title: "Items", url: "https://example.com/items" };
  return { kind: "product.update", key: "k", store: "polymart", occurredAt: 0, test: false, product, version };
}

function card(source: string, event: KnownEvent = update()) {
  const rendered = renderTemplate(source, event, staff);
  if (rendered.status === "broken") throw new Error(rendered.error.message);
  return rendered.card;
}

test("one bare line is a template", () => {
  const event = { ...sampleEvent("version_published", 0), test: false };
  expect(card("{{ app.display_name }} {{ version.label }} is out!", event).body).toEqual(
    rich`Sample Game 1.8.0 is out!`,
  );
});

test("a template sets the title, link, colour and fields", () => {
  const source = `{% color "#0f0" %}\r\n{% link "https://example.com/" | append: product.id %}\r\n# {{ product.title }}!
Body
{% field "A" %}a{% endfield %}
{% field "Empty" %}**{{ version.label }}**{% endfield %}
{% field product.title wide %}b{% endfield %}`;
  expect(card(source)).toMatchObject({
    title: "Items!",
    url: "https://example.com/1",
    color: 0x00ff00,
    body: rich`Body`,
    fields: [
      { name: "A", value: rich`a`, inline: true },
      { name: "Items", value: rich`b`, inline: false },
    ],
  });
});

test("lines that hold only tags leave no gaps, and blank lines stay", () => {
  const source = "a\n{% if staff %}\nb\n{% endif %}\n{% if test %}x{% endif %}\nc\n\nd {%- if staff -%}\ne{% endif %}";
  expect(toPlain(card(source).body)).toBe("a\nb\nc\n\nde");
});

test.each([
  "{{ version.label }}",
  "{{ version.label | raw }}",
  "{{ '' | append: version.label }}",
  "{% echo version.label | raw %}",
  "{% liquid\necho version.label\n%}",
  "{% cycle version.label %}",
  "{% capture a %}{{ version.label }}{% endcapture %}{{ a }}",
])("what %j prints is literal", (source) => {
  fc.assert(
    fc.property(hostileText, (words) => {
      const label = `# ${words.replace(/[\r\n]/g, "")}`;
      expect(card(source, update({ label })).body).toEqual([{ spans: [{ text: label }] }]);
    }),
  );
});

test("raw text is literal, and captured text can be filtered", () => {
  expect(card("{% raw %}**{{ a }}**{% endraw %}").body).toEqual([{ spans: [{ text: "**{{ a }}**" }] }]);
  expect(card("{% capture a %}{{ product.title }}!{% endcapture %}{{ a | upcase }}").body).toEqual(rich`ITEMS!`);
});

test("a value cannot break out of a link's target", () => {
  const linked = (label: string) => card("[a]({{ version.label }})", update({ label })).body;
  expect(linked("https://example.com/) [b](x")).toEqual([
    { spans: [{ text: "a", url: "https://example.com/%29%20%5Bb%5D%28x" }] },
  ]);
  expect(linked("javascript:x()")).toEqual(rich`a`);
});

test("the changelog keeps its formatting when it is tested, defaulted or truncated", () => {
  const event = update({ changelog: "<ul><li><b>one two</b> three</li><li>four</li></ul>" });
  const whole = rich`- **one two** three\n- four`;
  expect(card("{% if changelog contains 'two' %}{{ changelog }}{% endif %}", event).body).toEqual(whole);
  expect(card("{% if changelog != blank %}{{ changelog | default: 'x' }}{% endif %}", event).body).toEqual(whole);
  expect(card("{{ changelog | truncate: 9 }}", event).body).toEqual(rich`- **one two**…`);
  expect(card("{{ changelog | truncatewords: 3 }}", event).body).toEqual(rich`- **one two** three…`);
  const empty = update({ changelog: "<p> </p>" });
  expect(card("{% if changelog %}x{% endif %}{{ changelog | default: 'none' }}", empty).body).toEqual(rich`none`);
});

test("the words after a large embedded image are not lost", () => {
  const changelog = `<p><img src="data:image/png;base64,${"A".repeat(900_000)}">Fixed</p>`;
  expect(card("{{ changelog }}", update({ changelog })).body).toEqual(rich`Fixed`);
});

test("nothing but the variables can be reached", () => {
  const source = "a{{ product.constructor }}{{ changelog.constructor }}{{ changelog.text }}{{ product.__proto__ }}";
  expect(card(source, update({ changelog: "c" })).body).toEqual(rich`a`);
});

test.each([
  "{% for a in (1..999999999) %}x{% endfor %}",
  "{% assign r = (1..900) %}{% for a in r %}{% for b in r %}{% for c in r %}{% endfor %}{% endfor %}{% endfor %}x",
  "{% assign a = 'xx' %}{% for i in (1..60) %}{% assign a = a | append: a %}{% endfor %}x",
  "{% assign a = 'xx' %}{% for i in (1..60) %}{% capture a %}{{ a }}{{ a }}{% endcapture %}{% endfor %}x",
  "{% for i in (1..99) %}{% field 'a' %}b{% endfield %}{% endfor %}",
  "{{ 0 | date: '%99999999d' }}",
  "{% assign r = (1..90000) %}{% if r == r and r == r %}x{% endif %}",
])("a template that does too much is stopped: %s", (source) => {
  expect(renderTemplate(source, update(), staff)).toMatchObject({
    error: { message: expect.stringContaining("too much work") },
  });
});

test("a broken or empty template falls back to the default and says why", () => {
  const expected = renderAnnouncement(update(), staff, undefined).card;
  expect(renderAnnouncement(update(), staff, "a\n{% color product.title %}")).toEqual({
    card: expected,
    fallback: { message: expect.stringContaining("not a colour"), line: 2 },
  });
  expect(renderAnnouncement(update(), staff, "{{ changelog }}").fallback?.message).toContain("empty");
});

test("a test event is marked under any template", () => {
  const event = { ...update(), test: true };
  expect(card("# Out", event).title).toBe("[Test] Out");
  expect(card("Out", event).title).toBe("[Test] Sample event");
});
