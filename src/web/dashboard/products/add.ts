import { openOffers } from "../../../customers/offers.ts";
import { MARKETPLACES, marketplaceOf } from "../../../marketplaces/index.ts";
import type { Marketplace } from "../../../marketplaces/marketplace.ts";
import { ownId } from "../../../marketplaces/products.ts";
import type { Values } from "../../../messages/interaction.ts";
import { count } from "../../../messages/replies.ts";
import { gatherProducts } from "../../../setup/find-products.ts";
import { connectForm, describeGathered } from "../../../setup/guided/products.ts";
import { addProduct } from "../../../setup/products.ts";
import { hasCredential, sellsOn } from "../../../shops/shop.ts";
import { noticeBanner, richAdvice } from "../advice.ts";
import { textField } from "../form-parts.ts";
import { type Content, html } from "../html.ts";
import { backTo, heading, hidden, panel, postForm, table, tabs } from "../parts.ts";
import { type Answer, bad, good, type Page, type Visit } from "../visit.ts";
import { productPath } from "./frame.ts";

const PATH = "/products/new";
/** These are never written into a page, even to the one who typed them. */
const SECRET_FIELD = /secret|key|token/i;

async function offers(visit: Visit, { id: marketplace }: Marketplace): Promise<Content> {
  const open = (await openOffers(visit.services, visit.shop)).filter(({ id }) => marketplaceOf(id).id === marketplace);
  const rows = open.map(({ id, title }) => [
    title,
    postForm(visit, PATH, [hidden("marketplace", marketplace), hidden("id", ownId(id)), html`<button>Add</button>`]),
  ]);
  return (
    rows.length > 0 &&
    html`<div class="narrow">${panel("Your buyers also own these", table(["Product", ""], rows))}</div>`
  );
}

async function addPage(visit: Visit, marketplace: Marketplace, outcome?: Content): Promise<Page> {
  const { shop, form } = visit;
  const { id, name, apiKey, products } = marketplace;
  const asked = products.form?.("") ?? connectForm(shop, marketplace);
  const fields = asked.fields
    .filter((field) => field.name !== "apiKey")
    .map((field) => textField({ ...field, value: SECRET_FIELD.test(field.name) ? "" : form[field.name] }));
  const keyFirst =
    apiKey &&
    !hasCredential(shop, apiKey) &&
    html`<p class="banner warning">Without a key for ${name}, Shopbell cannot read who bought them.
      <a href="${visit.to(`/settings/marketplaces/${id}`)}">Enter it first</a></p>`;
  const body = html`${hidden("marketplace", id)}${fields}
    <div class="actions"><button class="primary">${products.form ? "Add it" : "Find and add them"}</button></div>`;
  const choices = MARKETPLACES.map((each) => ({
    href: visit.to(PATH, { marketplace: each.id }),
    label: each.name,
    current: each === marketplace,
  }));
  return {
    title: "Add products",
    section: "Products",
    status: outcome ? 422 : 200,
    body: [
      backTo(visit.to("/products"), "Products"),
      heading("Add products", "Their releases are announced, and their buyers can earn roles."),
      tabs("Marketplace", choices),
      outcome,
      html`<section class="panel narrow">${keyFirst}${postForm(visit, PATH, body, html`class="stack"`)}</section>`,
      await offers(visit, marketplace),
    ],
  };
}

export function showAddProducts(visit: Visit): Promise<Page> {
  const chosen = MARKETPLACES.find(({ id }) => id === visit.query.marketplace);
  return addPage(visit, chosen ?? MARKETPLACES.find((each) => sellsOn(visit.shop, each)) ?? MARKETPLACES[0]);
}

export async function submitProducts(visit: Visit): Promise<Answer> {
  const { services, shop, form } = visit;
  const marketplace = MARKETPLACES.find(({ id }) => id === form.marketplace);
  if (!marketplace) return "missing";
  if (marketplace.products.form || form.id) {
    const added = await addProduct(services, shop, marketplace.id, form as Values);
    if (added.status === "refused") return addPage(visit, marketplace, noticeBanner(visit, bad(added.reason)));
    const news = [`Added ${added.product.title}.`, added.detail, added.caveat].filter(Boolean).join(" ");
    return { redirect: visit.to(productPath(added.product.id)), notice: (added.caveat ? bad : good)(news) };
  }
  const gathered = await gatherProducts(services, shop, marketplace, form as Values);
  if (gathered.status === "refused") return addPage(visit, marketplace, noticeBanner(visit, bad(gathered.reason)));
  const { added, notes } = gathered;
  if (added.length > 0 && notes.length === 0)
    return { redirect: visit.to("/products"), notice: good(`Added ${count(added.length, "product")}.`) };
  const report = html`<div class="banner warning" role="status">${richAdvice(visit, describeGathered(added, notes))}</div>`;
  return { ...(await addPage(visit, marketplace, report)), status: 200 };
}
