import { newestRelease, type Release, releaseCard } from "../../../announcements/releases.ts";
import { countCustomers } from "../../../customers/directory/browse.ts";
import { marketplaceOf, RELEASE_EVENTS } from "../../../marketplaces/index.ts";
import { shorten } from "../../../messages/text/shorten.ts";
import { ago } from "../../../setup/doctor/finding.ts";
import { productStatuses } from "../../../setup/product-status.ts";
import { productOf } from "../../../shops/products.ts";
import type { ShopProduct } from "../../../shops/settings.ts";
import { describeImport } from "../../../sync/poll/status.ts";
import { advice, noticeBanner } from "../advice.ts";
import { withServer } from "../form-parts.ts";
import { type Html, html } from "../html.ts";
import { backTo, empty, facts, later, number, panel } from "../parts.ts";
import { outsideLink, richHtml } from "../rich-text.ts";
import { type Answer, bad, type Visit } from "../visit.ts";
import { detailsPanel, joinPanel, publicKeyPanel } from "./details.ts";
import { productPath, productPicture } from "./frame.ts";
import { healthBadge, recount, releaseWords } from "./list.ts";
import { productRulesPanel } from "./rules.ts";

const CHANGELOG_SHOWN = 600;

async function health(visit: Visit, product: ShopProduct): Promise<Html> {
  const { services, shop, query } = visit;
  const [status] = query.check ? await productStatuses(services, { ...shop, products: [product] }) : [];
  if (!status) return later("health", visit.to(productPath(product.id), { check: 1 }), "Check its health");
  const { key, poll, webhookAt, trouble, importing } = status;
  const since = (at: number | undefined, never: string): string => (at ? ago(at, services.clock()) : never);
  const { id, name, webhook } = marketplaceOf(product.id);
  return html`<div id="health" class="stack"><p>${healthBadge(status)}</p>
    ${trouble && html`<p>${trouble.cause} <span class="hint">${advice(visit, trouble.fix)}</span></p>`}
    ${facts([
      ["Access", key.charAt(0).toUpperCase() + key.slice(1)],
      ["Last poll", since(poll?.okAt, "Not yet")],
      ["Last webhook", webhook && since(webhookAt, "None")],
      ["Earlier buyers", importing && `Imported ${describeImport(importing)}`],
    ])}
    <p><a href="${visit.to(`/settings/marketplaces/${id}`)}">Settings for ${name}</a></p></div>`;
}

function releasePanel(visit: Visit, { id }: ShopProduct, release: Release | undefined): Html {
  if (!release) return panel("Latest release", empty("None is on record", "It appears with the next poll or webhook."));
  const { body = [] } = releaseCard(visit.shop, release);
  const kind = RELEASE_EVENTS.find((each) => each in marketplaceOf(id).events);
  const preview = html`<a class="button" href="${visit.to(`/announcements/templates/${kind}`, { product: id })}">Preview its announcement</a>`;
  const words = html`<p>${releaseWords(visit, release)}</p>`;
  return panel(
    "Latest release",
    [words, body.length > 0 && richHtml(visit, shorten(body, CHANGELOG_SHOWN))],
    kind && preview,
  );
}

/** After a `refusal`, its forms keep what was typed. */
export async function showProduct(asked: Visit, refusal?: string): Promise<Answer> {
  const product = productOf(asked.shop, asked.params.id ?? "");
  if (!product) return "missing";
  const visit = await withServer(asked);
  const { services, shop } = visit;
  const { id, title, url } = product;
  const { name } = marketplaceOf(id);
  const counting = await recount(visit);
  const buyers = await countCustomers(services.db, shop.id, { product: id, states: ["owns"] });
  const header = html`<header class="heading"><div class="product-name large">${productPicture(visit, product)}
    <div><h1>${title}</h1><p>${outsideLink(name, url)} · <code>${id}</code></p></div></div>
    <a class="button" href="${visit.to(`${productPath(id)}/remove`)}">Remove…</a></header>`;
  const sold = html`<p><span class="big-number">${number(buyers)}</span>
    <span class="hint">by purchase, key or grant</span></p>`;
  const customers = html`<a class="button" href="${visit.to("/customers", { product: id, state: "active" })}">See them</a>`;
  return {
    title,
    section: "Products",
    status: refusal ? 422 : 200,
    body: [
      refusal && noticeBanner(visit, bad(refusal)),
      backTo(visit.to("/products"), "Products"),
      header,
      counting,
      html`<div class="columns">
        <div class="stack">${panel("Health", await health(visit, product))}${productRulesPanel(visit, id)}
          ${releasePanel(visit, product, await newestRelease(services.db, shop.id, [id]))}</div>
        <div class="stack">${panel("Buyers", sold, customers)}${joinPanel(visit, product)}${detailsPanel(visit, product)}${publicKeyPanel(visit, product)}</div>
      </div>`,
    ],
  };
}
