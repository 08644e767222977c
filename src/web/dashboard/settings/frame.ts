import { MARKETPLACES } from "../../../marketplaces/index.ts";
import type { Marketplace } from "../../../marketplaces/marketplace.ts";
import { type Content, type Html, html } from "../html.ts";
import { heading, postForm, tabs } from "../parts.ts";
import type { Page, Visit } from "../visit.ts";

export const SETTINGS = "/settings";
export const HISTORY = "/settings/history";
export const marketplacePath = ({ id }: Marketplace): string => `/settings/marketplaces/${id}`;

/** Without a tab, it is the shop's own page. */
export function framed(visit: Visit, body: Content, tab?: Marketplace | "History"): Page {
  const items = MARKETPLACES.map((each) => ({
    href: visit.to(marketplacePath(each)),
    label: each.name,
    current: each === tab,
  }));
  return {
    title: tab === "History" ? "History of settings" : `${tab?.name ?? "Shop"} settings`,
    section: "Settings",
    body: [
      heading("Settings", "Where messages go, who may do what, and how Shopbell reaches your marketplaces."),
      tabs("Settings", [
        { href: visit.to(SETTINGS), label: "Shop", current: !tab },
        ...items,
        { href: visit.to(HISTORY), label: "History", current: tab === "History" },
      ]),
      body,
    ],
  };
}

/** What a setting is for, beside its controls. A link finds it by its title, as in `#staff-feed`. */
export function setting(title: string, about: Content, controls: Content, state?: Html): Html {
  const id = title.toLowerCase().replaceAll(" ", "-");
  return html`<section id="${id}" class="panel setting"><div><h2>${title}${state && [" ", state]}</h2><p class="hint">${about}</p></div>
    <div class="stack">${controls}</div></section>`;
}

export function settingForm(visit: Visit, name: string, fields: Content, button: Content): Html {
  const actions = button && html`<div class="actions"><button>${button}</button></div>`;
  return postForm(visit, `${SETTINGS}/${name}`, [fields, actions], html`class="stack"`);
}
