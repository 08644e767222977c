import { HOME, type Shop } from "../../shops/shop.ts";
import { noticeBanner } from "./advice.ts";
import { type Content, type Html, html } from "./html.ts";
import { CURRENT, moment, postForm } from "./parts.ts";
import type { Dashboard, Notice, Page, Section, Visit } from "./visit.ts";

const SECTIONS: Record<Section, string> = {
  Overview: "/",
  Events: "/events",
  Announcements: "/announcements",
  Customers: "/customers",
  Products: "/products",
  Trace: "/trace",
  Settings: "/settings",
};

export function shopName(shop: Shop, server: Visit["server"]): string {
  return server?.name ?? (shop.id === HOME ? "Home shop" : `Discord server ${shop.serverId ?? ""}`);
}

function wholeDocument({ assets }: Dashboard, title: string, scripts: string[], body: Content): Html {
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta name="robots" content="noindex">
<title>${title} · Shopbell</title>
<link rel="icon" href="${assets.url("bell.svg")}">
<link rel="stylesheet" href="${assets.url("dashboard.css")}">
${scripts.map((name) => html`<script type="module" src="${assets.url(name)}"></script>`)}
</head>
<body>${body}</body>
</html>`;
}

function brand({ assets }: Dashboard): Html {
  return html`<img src="${assets.url("bell.svg")}" alt="" width="28" height="28">Shopbell`;
}

/** For whoever is not signed in. */
export function doorstep(dashboard: Dashboard, title: string, body: Content): Html {
  const main = html`<main class="doorstep"><p class="brand">${brand(dashboard)}</p>
    <section class="panel"><h1>${title}</h1>${body}</section></main>`;
  return wholeDocument(dashboard, title, [], main);
}

function account(visit: Visit): Html {
  return html`<details class="confirm account"><summary class="button"><span>${shopName(visit.shop, visit.server)}</span></summary><div>
    <p>This sign-in ends at ${moment(visit.expiresAt)}.</p>
    ${postForm(visit, "/sign-out", html`<button>Sign out</button>`)}
    ${postForm(visit, "/sign-out/everyone", html`<button>Sign everyone out</button>`)}
  </div></details>`;
}

export function layout(visit: Visit, { title, section, body, script }: Page, notice?: Notice): Html {
  const links = Object.entries(SECTIONS).map(
    ([name, path]) => html`<a href="${visit.to(path)}" ${name === section && CURRENT}>${name}</a>`,
  );
  const page = html`<a class="skip" href="#main">Skip to the content</a>
<header class="top"><div>
  <a class="brand" href="${visit.to("/")}">${brand(visit)}</a>
  <nav class="sections" aria-label="Sections">${links}</nav>
  ${account(visit)}
</div></header>
<main id="main" tabindex="-1">${notice && noticeBanner(visit, notice)}${body}</main>`;
  return wholeDocument(visit, title, ["page.js", "short-lists.js", ...(script ? [script] : [])], page);
}
