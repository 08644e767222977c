import {
  describeError,
  postTest,
  previewTemplate,
  saveTemplate,
  templateOf,
} from "../../../announcements/edit-templates.ts";
import { lastReleaseEvent, releasedProducts } from "../../../announcements/last-release.ts";
import { FILTER_NAMES } from "../../../announcements/templates/filters.ts";
import type { TemplateError } from "../../../announcements/templates/render.ts";
import { variablesFor } from "../../../announcements/templates/variables.ts";
import type { EventKind } from "../../../marketplaces/events.ts";
import { EVENT_KINDS, EVENTS, namesOf } from "../../../marketplaces/index.ts";
import { sourcesOf } from "../../../marketplaces/samples.ts";
import { shortenString } from "../../../messages/text/shorten.ts";
import { EDITOR_BUNDLE } from "../assets.ts";
import { type Content, type Html, html } from "../html.ts";
import { backTo, badge, banner, type Choice, confirmed, empty, heading, panel, postForm, select } from "../parts.ts";
import { placedTitle } from "../products/frame.ts";
import { type Answer, bad, good, type Page, type Visit } from "../visit.ts";
import { testNotice } from "./page.ts";
import { previewOf } from "./preview.ts";

interface Draft {
  kind: EventKind;
  text: string;
  staff: boolean;
  /** The product whose last release fills the preview. Without one, a sample does. */
  product?: string;
  /** What a narrow screen shows. */
  pane?: "preview";
  /** Why saving was refused. */
  refusal?: TemplateError;
}

/** What most messages are made of. Those of the event's default template come next. */
const MOST_USED = ["product.title", "version.label", "changelog", "buyer.name", "buyer.member", "product.url"];

const pathOf = (kind: EventKind): string => `/announcements/templates/${kind}`;
const kindOf = ({ params }: Visit): EventKind | undefined => EVENT_KINDS.find((kind) => kind === params.kind);

function mistake(lines: string[], error: TemplateError | undefined): Html {
  const line = error?.line && shortenString(lines[error.line - 1] ?? "", 200);
  const box =
    error &&
    html`<div class="banner bad"><p>${describeError(error)}</p>${line && html`<pre class="quoted">${line}</pre>`}</div>`;
  return html`<div id="mistake" data-line="${error?.line}" data-message="${error?.message}" aria-live="polite">${box}</div>`;
}

function writing({ shop, assets }: Visit, { kind, text }: Draft, error: TemplateError | undefined): Html {
  const lines = text.split(/\r\n?|\n/);
  const custom = shop.templates[kind] !== undefined;
  const reset = html`<button class="danger" name="intent" value="reset">Discard my template</button>`;
  const words = JSON.stringify({ variables: mostUsedFirst(kind), filters: FILTER_NAMES });
  // The parser drops a line break that comes first in a textarea, so it gets one to drop.
  const body = html`<div class="editor" data-bundle="${assets.url(EDITOR_BUNDLE)}" data-words="${words}">
    <textarea id="template" name="template" aria-label="Template" rows="14" spellcheck="false"
      autocapitalize="off" aria-describedby="mistake" aria-invalid="${String(Boolean(error))}">\n${text}</textarea></div>
    ${mistake(lines, error)}
    <div class="actions">
      <button class="primary" name="intent" value="save">Save</button>
      <button name="intent" value="test">Save and send a test</button>
      <button class="unscripted" name="intent" value="preview">Preview</button>
      ${custom && confirmed("Reset to default", "Your own text for this event is discarded.", reset)}
    </div>`;
  const state = custom ? badge("info", "Customized") : badge("quiet", "Default");
  return panel("Template", body, state);
}

function mostUsedFirst(kind: EventKind): ReturnType<typeof variablesFor> {
  const rank = ({ name }: { name: string }): number =>
    MOST_USED.includes(name)
      ? MOST_USED.indexOf(name)
      : MOST_USED.length + Number(!EVENTS[kind].template.includes(name));
  return variablesFor(kind).toSorted((a, b) => rank(a) - rank(b));
}

function variables(kind: EventKind): Html {
  const entries = mostUsedFirst(kind).map(
    ({ name, description }) => html`<div><dt><code>{{ ${name} }}</code></dt><dd>${description}</dd></div>`,
  );
  const body = html`<div class="variables" tabindex="0" role="group" aria-label="Variables"><dl>${entries}</dl></div>
    <p class="hint">Write Markdown and Liquid. A first line that starts with <code>#</code> is the title, and
    <code>{% field "Name" %}…{% endfield %}</code> adds a field. Typing <code>{{</code> or <code>{%</code> offers what fits.</p>`;
  return panel("Variables", body);
}

function switchOf(legend: string, name: string, choices: Choice[], chosen: string): Html {
  const options = choices.map(
    ([value, label]) =>
      html`<label><input type="radio" name="${name}" value="${value}" ${value === chosen && "checked"}> ${label}</label>`,
  );
  return html`<fieldset class="switch"><legend class="unseen">${legend}</legend>${options}</fieldset>`;
}

const AUDIENCES: Choice[] = [
  ["staff", "Staff channel"],
  ["public", "Public channel"],
];
const PANES: Choice[] = [
  ["write", "Write"],
  ["preview", "Preview"],
];

async function editor(visit: Visit, draft: Draft): Promise<Page> {
  const { services, shop } = visit;
  const { kind, text, staff, product, pane, refusal } = draft;
  const released = await releasedProducts(services.db, shop, kind);
  const chosen = released.find(({ id }) => id === product);
  const event = chosen && (await lastReleaseEvent(services.db, shop, kind, chosen));
  const rendered = previewTemplate(kind, text, staff, services.clock(), event);
  const error = refusal ?? (rendered.status === "broken" ? rendered.error : undefined);
  const preview: Content =
    rendered.status === "ok"
      ? previewOf(visit, rendered.card)
      : empty("Nothing to preview", "Fix the mistake in the template, and both messages appear here.");
  const sources = released.map(({ id }): Choice => [id, `The last release of ${placedTitle(shop, id)}`]);
  const previewPanel = panel(
    released.length > 0 ? "Preview" : "Preview with sample values",
    [
      released.length > 0 && select("Fill it with", "product", [["", "Sample values"], ...sources], product),
      html`<div id="preview" class="previews">${preview}</div>`,
    ],
    switchOf("Preview as seen in", "audience", AUDIENCES, staff ? "staff" : "public"),
  );
  const form = html`<div class="panes">${switchOf("Show", "pane", PANES, (!error && pane) || "write")}</div>
    <div class="stack write-pane">${writing(visit, draft, error)}${variables(kind)}</div>
    <div class="preview-pane">${previewPanel}</div>`;
  return {
    title: `${EVENTS[kind].label} template`,
    section: "Announcements",
    script: "editor.js",
    status: refusal ? 422 : 200,
    body: [
      refusal && banner(bad("The template was not saved. Your text is below, with the mistake.")),
      backTo(visit.to("/announcements"), "Announcements"),
      heading(EVENTS[kind].label, html`The message for <code>${kind}</code> from ${namesOf(sourcesOf(kind))}.`),
      postForm(visit, pathOf(kind), form, html`class="writing" ${refusal && "data-unsaved"}`),
    ],
  };
}

export function showEditor(visit: Visit): Answer | Promise<Answer> {
  const kind = kindOf(visit);
  if (!kind) return "missing";
  const { audience, product } = visit.query;
  return editor(visit, { kind, text: templateOf(visit.shop, kind), staff: audience !== "public", product });
}

export async function submitEditor(visit: Visit): Promise<Answer> {
  const { services, shop, form } = visit;
  const kind = kindOf(visit);
  if (!kind) return "missing";
  const draft = { kind, text: form.template ?? "", staff: form.audience !== "public", product: form.product };
  if (form.intent === "preview") return editor(visit, { ...draft, pane: "preview" });
  const refusal = await saveTemplate(services, shop, kind, form.intent === "reset" ? "" : draft.text);
  if (refusal) return editor(visit, { ...draft, refusal });
  const redirect = visit.to(pathOf(kind), { audience: draft.staff ? undefined : "public", product: draft.product });
  const saved = services.shops.get(shop.id)?.templates[kind] ? "Saved." : "The default template is in use.";
  if (form.intent !== "test") return { redirect, notice: good(saved) };
  const { tone, text } = testNotice(visit, await postTest(services, shop, kind));
  return { redirect, notice: { tone, text: `${saved} ${text}` } };
}
