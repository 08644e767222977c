import { isShowableTime, plainSpan } from "../../messages/text/plain.ts";
import { formToken } from "./forgery.ts";
import { type Content, type Html, html } from "./html.ts";
import type { Notice, Visit } from "./visit.ts";

export type Tone = "good" | "warning" | "bad" | "info" | "quiet";
export type Choice = [value: string, label: string];

export const number = (amount: number): string => amount.toLocaleString("en");

/** In UTC, until the browser's script puts it in the reader's own time. */
export function moment(time: number): Html {
  const words = plainSpan({ time });
  return isShowableTime(time) ? html`<time datetime="${new Date(time).toISOString()}">${words}</time>` : html`${words}`;
}

export function badge(tone: Tone, label: Content): Html {
  return html`<span class="badge ${tone}">${label}</span>`;
}

export function banner({ tone, text }: { tone: Notice["tone"]; text: Content }): Html {
  return html`<p class="banner ${tone}" role="${tone === "bad" ? "alert" : "status"}">${text}</p>`;
}

export function heading(title: Content, intro: Content, actions?: Content): Html {
  return html`<header class="heading"><div><h1>${title}</h1><p>${intro}</p></div>${actions}</header>`;
}

export function backTo(href: string, label: string): Html {
  return html`<a class="back" href="${href}"><span aria-hidden="true">←</span> ${label}</a>`;
}

export function panel(title: Content, body: Content, aside?: Content): Html {
  return html`<section class="panel"><header><h2>${title}</h2>${aside}</header>${body}</section>`;
}

export function empty(title: string, advice: Content): Html {
  return html`<div class="empty"><p><strong>${title}</strong></p><p>${advice}</p></div>`;
}

/** On a phone each row becomes a card, and its cells take their column's name. An unnamed column holds actions. */
export function table(columns: string[], rows: Content[][], kind: "stacked" | "figures" = "stacked"): Html {
  const head = columns.map((name) => html`<th scope="col">${name || html`<span class="unseen">Actions</span>`}</th>`);
  const cells = (row: Content[]): Html[] =>
    row.map((cell, index) => html`<td data-label="${columns[index]}"><div>${cell}</div></td>`);
  const body = rows.map((row) => html`<tr>${cells(row)}</tr>`);
  return html`<table class="${kind}"><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table>`;
}

export function facts(entries: [name: string, value: Content][]): Html {
  const given = entries.filter(([, value]) => value);
  return html`<dl class="facts">${given.map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>`;
}

export function tabs(label: string, items: { href: string; label: Content; current: boolean }[]): Html {
  const links = items.map((item) => html`<a href="${item.href}" ${item.current && CURRENT}>${item.label}</a>`);
  return html`<nav class="tabs" aria-label="${label}">${links}</nav>`;
}

export const CURRENT = html`aria-current="page"`;

export function pager<Id>(
  { before, after }: { before?: Id; after?: Id },
  href: (position: { before?: Id; after?: Id }) => string,
  [previous, next]: [string, string],
): Content {
  if (before === undefined && after === undefined) return undefined;
  return html`<nav class="pager" aria-label="Pages">
    ${before !== undefined && html`<a class="button" rel="prev" href="${href({ before })}">${previous}</a>`}
    ${after !== undefined && html`<a class="button" rel="next" href="${href({ after })}">${next}</a>`}
  </nav>`;
}

export function select(label: string, name: string, choices: Choice[], chosen: string | undefined): Html {
  const options = choices.map(
    ([value, words]) => html`<option value="${value}" ${value === chosen && "selected"}>${words}</option>`,
  );
  return html`<div class="field"><label for="${name}">${label}</label><select id="${name}" name="${name}">${options}</select></div>`;
}

export function hidden(name: string, value: string | number | undefined): Html {
  return html`<input type="hidden" name="${name}" value="${value}">`;
}

/** Every form that is posted comes from here, so that none lacks its token. */
export function postForm(visit: Visit, path: string, body: Content, attributes?: Html): Html {
  const token = hidden("csrf", formToken(visit.services, visit.token));
  return html`<form method="post" action="${visit.to(path)}" ${attributes}>${token}${body}</form>`;
}

/** A button that asks before it acts, and needs no script. */
export function confirmed(label: string, question: Content, action: Html): Html {
  return html`<details class="confirm"><summary class="button">${label}</summary><div><p>${question}</p>${action}</div></details>`;
}

/** Stands in for a part that must wait for the network. A script fetches it, and without one it is a link. */
export function later(id: string, href: string, label: string): Html {
  return html`<div id="${id}" class="later" data-later aria-live="polite"><a href="${href}">${label}</a></div>`;
}
