import type { Outcome } from "../../base/outcome.ts";
import type { FormField } from "../../messages/interaction.ts";
import type { ServerView } from "../../messages/servers.ts";
import { type Content, type Html, html } from "./html.ts";
import type { Choice } from "./parts.ts";
import { type Answer, bad, good, type Visit } from "./visit.ts";

/** `id` tells apart the fields of one name in a page's several forms. */
interface Labelled {
  name: string;
  label: string;
  id?: string;
  hint?: Content;
}

function labelled({ name, label, id = name, hint }: Labelled, control: (attributes: Html) => Html): Html {
  const attributes = html`id="${id}" name="${name}" ${hint && html`aria-describedby="${id}-hint"`}`;
  return html`<div class="field"><label for="${id}">${label}</label>${control(attributes)}
    ${hint && html`<p class="hint" id="${id}-hint">${hint}</p>`}</div>`;
}

/** Neither remembered by the browser nor sent to a spelling service, since many of these take secrets. */
export function textField(field: FormField & Labelled): Html {
  const rest = html`autocomplete="off" spellcheck="false" autocapitalize="off" ${field.required && "required"}`;
  return labelled(field, (attributes) =>
    field.multiline
      ? html`<textarea ${attributes} rows="3" ${rest}>\n${field.value}</textarea>`
      : html`<input ${attributes} value="${field.value}" ${rest}>`,
  );
}

/** Keeps a saved choice that is no longer listed, such as an archived thread. */
export function including(choices: Choice[], value: string | undefined): Choice[] {
  return !value || choices.some(([each]) => each === value) ? choices : [...choices, [value, value]];
}

export function choiceField(
  field: Labelled & { value?: string; state?: "required" | "disabled" },
  choices: Choice[],
): Html {
  const options = including(choices, field.value).map(
    ([value, words]) => html`<option value="${value}" ${value === field.value && "selected"}>${words}</option>`,
  );
  return labelled(field, (attributes) => html`<select ${attributes} ${field.state}>${options}</select>`);
}

export function toggle(name: string, label: string, on: boolean, hint?: string): Html {
  return html`<label class="toggle"><input type="checkbox" name="${name}" ${on && "checked"}>
    <span>${label}${hint && html`<span class="hint">${hint}</span>`}</span></label>`;
}

/** For a page whose lists come from Discord. It waits only if Discord has not answered yet. */
export async function withServer(visit: Visit): Promise<Visit> {
  // Asked in any case, so that a reload lists what was made a moment ago.
  const current = visit.serverViews.current(visit.shop);
  return visit.server ? visit : { ...visit, server: await current };
}

export function channelChoices(server: ServerView | undefined): Choice[] {
  return server?.channels.map(({ id, name }): Choice => [id, `#${name}`]) ?? [];
}

/** The roles that a person can assign, highest first. */
export function roleChoices({ server, shop }: Visit): Choice[] {
  const roles = server?.roles.filter(({ id, managed }) => id !== shop.serverId && !managed) ?? [];
  return roles.toSorted((a, b) => b.rank - a.rank).map(({ id, name }): Choice => [id, name]);
}

/** Goes back to a page with what a rule answered. */
export function answerWith(visit: Visit, path: string, outcome: Outcome, success: string): Answer {
  return { redirect: visit.to(path), notice: outcome.status === "ok" ? good(success) : bad(outcome.reason) };
}

export function withoutServer({ services, shop }: Visit): Html {
  const why =
    services.servers && shop.serverId
      ? "Discord did not list your channels and roles. Reload in a moment, and check that the bot is in your server."
      : "This needs a Discord server. Invite the bot, and run /setup start there.";
  return html`<p class="banner warning">${why}</p>`;
}
