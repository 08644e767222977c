import {
  describeError,
  postTest,
  previewTemplate,
  saveTemplate,
  templateOf,
} from "../../../announcements/edit-templates.ts";
import type { TemplateError } from "../../../announcements/templates/render.ts";
import { variablesFor } from "../../../announcements/templates/variables.ts";
import type { EventKind } from "../../../marketplaces/events.ts";
import { EVENT_KINDS, EVENTS } from "../../../marketplaces/index.ts";
import { senderOf } from "../../../marketplaces/samples.ts";
import { shortenString } from "../../../messages/text/shorten.ts";
import { type Content, type Html, html } from "../html.ts";
import { backTo, badge, banner, confirmed, empty, heading, panel, postForm } from "../parts.ts";
import { type Answer, bad, good, type Page, type Visit } from "../visit.ts";
import { testNotice } from "./page.ts";
import { previewOf } from "./preview.ts";

interface Draft {
  kind: EventKind;
  text: string;
  staff: boolean;
  /** Why saving was refused. */
  refusal?: TemplateError;
}

const pathOf = (kind: EventKind): string => `/announcements/templates/${kind}`;
const kindOf = ({ params }: Visit): EventKind | undefined => EVENT_KINDS.find((kind) => kind === params.kind);

function mistake(lines: string[], error: TemplateError | undefined): Html {
  const line = error?.line && shortenString(lines[error.line - 1] ?? "", 200);
  const box =
    error && html`<div class="banner bad"><p>${describeError(error)}</p>${line && html`<pre>${line}</pre>`}</div>`;
  return html`<div id="mistake" data-line="${error?.line}" aria-live="polite">${box}</div>`;
}

function writing({ shop }: Visit, { kind, text }: Draft, error: TemplateError | undefined): Html {
  const lines = text.split(/\r\n?|\n/);
  const custom = shop.templates[kind] !== undefined;
  const reset = html`<button class="danger" name="intent" value="reset">Discard my template</button>`;
  // The parser drops a line break that comes first in a textarea, so it gets one to drop.
  const body = html`<div class="editor"><div class="gutter" aria-hidden="true"></div>
    <textarea id="template" name="template" rows="18" spellcheck="false"
      autocapitalize="off" aria-describedby="mistake" aria-invalid="${String(Boolean(error))}">\n${text}</textarea></div>
    ${mistake(lines, error)}
    <div class="actions">
      <button class="primary" name="intent" value="save">Save</button>
      <button name="intent" value="test">Save and send a test</button>
      <button class="unscripted" name="intent" value="preview">Preview</button>
      ${custom && confirmed("Reset to default", "Your own text for this event is discarded.", reset)}
    </div>`;
  const state = custom ? badge("info", "Customized") : badge("quiet", "Default");
  return panel(html`<label for="template">Template</label>`, body, state);
}

function variables(kind: EventKind): Html {
  const entries = variablesFor(kind).map(
    ({ name, description }) => html`<div><dt><code>{{ ${name} }}</code></dt><dd>${description}</dd></div>`,
  );
  const body = html`<div class="variables" tabindex="0" role="group" aria-label="Variables"><dl>${entries}</dl></div>
    <p class="hint">Write Markdown and Liquid. A first line that starts with <code>#</code> is the title, and
    <code>{% field "Name" %}…{% endfield %}</code> adds a field.</p>`;
  return panel("Variables", body);
}

function audienceSwitch(staff: boolean): Html {
  const option = (value: string, label: string, chosen: boolean): Html =>
    html`<label><input type="radio" name="audience" value="${value}" ${chosen && "checked"}> ${label}</label>`;
  return html`<fieldset class="switch"><legend class="unseen">Preview as seen in</legend>
    ${option("staff", "Staff channel", staff)}${option("public", "Public channel", !staff)}</fieldset>`;
}

function editor(visit: Visit, draft: Draft): Page {
  const { kind, text, staff, refusal } = draft;
  const rendered = previewTemplate(kind, text, staff, visit.services.clock());
  const error = refusal ?? (rendered.status === "broken" ? rendered.error : undefined);
  const preview: Content =
    rendered.status === "ok"
      ? previewOf(visit, rendered.card)
      : empty("Nothing to preview", "Mend the mistake in the template, and both messages appear here.");
  const form = [
    writing(visit, draft, error),
    variables(kind),
    panel(
      "Preview with sample values",
      html`<div id="preview" class="previews">${preview}</div>`,
      audienceSwitch(staff),
    ),
  ];
  return {
    title: `${EVENTS[kind].label} template`,
    section: "Announcements",
    script: "editor.js",
    status: refusal ? 422 : 200,
    body: [
      refusal && banner(bad("The template was not saved. Your text is below, with the mistake.")),
      backTo(visit.to("/announcements"), "Announcements"),
      heading(EVENTS[kind].label, html`The message for ${senderOf(kind).name}'s <code>${kind}</code>.`),
      postForm(visit, pathOf(kind), form, html`class="writing"`),
    ],
  };
}

export function showEditor(visit: Visit): Answer {
  const kind = kindOf(visit);
  if (!kind) return "missing";
  return editor(visit, { kind, text: templateOf(visit.shop, kind), staff: visit.query.audience !== "public" });
}

export async function submitEditor(visit: Visit): Promise<Answer> {
  const { services, shop, form } = visit;
  const kind = kindOf(visit);
  if (!kind) return "missing";
  const draft = { kind, text: form.template ?? "", staff: form.audience !== "public" };
  if (form.intent === "preview") return editor(visit, draft);
  const refusal = await saveTemplate(services, shop, kind, form.intent === "reset" ? "" : draft.text);
  if (refusal) return editor(visit, { ...draft, refusal });
  const redirect = visit.to(pathOf(kind), { audience: draft.staff ? undefined : "public" });
  const saved = services.shops.get(shop.id)?.templates[kind] ? "Saved." : "The default template is in use.";
  if (form.intent !== "test") return { redirect, notice: good(saved) };
  const { tone, text } = testNotice(visit, await postTest(services, shop, kind));
  return { redirect, notice: { tone, text: `${saved} ${text}` } };
}
