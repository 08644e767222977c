import type { Outcome } from "../../../base/outcome.ts";
import { savePublicKey } from "../../../leaks/public-keys.ts";
import { marketplaceOf } from "../../../marketplaces/index.ts";
import { count } from "../../../messages/replies.ts";
import { countLosers } from "../../../roles/retire.ts";
import { joinProducts, splitProduct } from "../../../setup/joins.ts";
import { chooseLooks } from "../../../setup/product-looks.ts";
import { removeProduct } from "../../../setup/products.ts";
import { rulesFor } from "../../../shops/joins.ts";
import { productOf } from "../../../shops/products.ts";
import type { ShopProduct } from "../../../shops/settings.ts";
import { html } from "../html.ts";
import { backTo, heading, later, postForm } from "../parts.ts";
import { type Answer, good, type Handler, type Visit } from "../visit.ts";
import { productPath } from "./frame.ts";
import { showProduct } from "./product.ts";

function ofProduct(handler: (visit: Visit, product: ShopProduct) => Promise<Answer>): Handler {
  return (visit) => {
    const product = productOf(visit.shop, visit.params.id ?? "");
    return product ? handler(visit, product) : "missing";
  };
}

function afterSaving(visit: Visit, id: string, saved: Outcome, news: string): Answer | Promise<Answer> {
  if (saved.status === "refused") return showProduct(visit, saved.reason);
  return { redirect: visit.to(productPath(id)), notice: good(news) };
}

export const submitLooks = ofProduct(async (visit, { id }) => {
  const { title = "", picture = "" } = visit.form;
  const saved = await chooseLooks(visit.services, visit.shop, id, { title, picture });
  return afterSaving(visit, id, saved, "The name and picture are saved.");
});

export const submitPublicKey = ofProduct(async (visit, { id }) => {
  const saved = await savePublicKey(visit.services, visit.shop, id, visit.form.key ?? "");
  return afterSaving(visit, id, saved, "Saved. A trace now trusts the signatures that this key opens.");
});

export const submitJoin = ofProduct(async (visit, { id }) => {
  const joined = await joinProducts(visit.services, visit.shop, id, visit.form.with ?? "");
  return afterSaving(visit, id, joined, "They are joined. A role rule or a route for either covers both.");
});

export const submitSplit = ofProduct(async (visit, { id }) => {
  const split = await splitProduct(visit.services, visit.shop, id);
  return afterSaving(
    visit,
    id,
    split,
    "It is no longer joined. Members lose the roles that they had only through the other product.",
  );
});

export const askToRemove = ofProduct(async (visit, { id, title }) => {
  const { services, shop, query } = visit;
  const path = `${productPath(id)}/remove`;
  const earnsRoles = rulesFor(shop, id).length > 0;
  // Counting reads every member's records.
  const losers = query.check
    ? html`<p id="losers" class="lead">${count(await countLosers(services, shop, id), "member")} would lose a role that they have only for this product.</p>`
    : later("losers", visit.to(path, { check: 1 }), "Count who would lose a role");
  const choices = earnsRoles
    ? html`<button name="roles" value="keep">Remove, and let them keep the roles</button>
        <button class="danger" name="roles" value="take">Remove, and take the roles</button>`
    : html`<button class="danger" name="roles" value="keep">Remove the product</button>`;
  return {
    title: `Remove ${title}`,
    section: "Products",
    body: [
      backTo(visit.to(productPath(id)), title),
      heading(`Remove ${title}?`, "Nothing has changed yet."),
      html`<section class="panel narrow">
        <p>Its role rules and routes go with it. Purchases and keys stay on record, and count again if you add it back.</p>
        ${earnsRoles && [losers, html`<p>If you let them keep it, a later refund will not take it.</p>`]}
        ${postForm(visit, path, choices, html`class="actions"`)}</section>`,
    ],
  };
});

export const submitRemoval = ofProduct(async (visit, { id, title }) => {
  const keep = visit.form.roles !== "take";
  await removeProduct(visit.services, visit.shop, id, keep);
  const roles = keep ? "Members keep their roles." : "Members lose the roles that they had only for this product.";
  const webhook = marketplaceOf(id).webhook
    ? " If it has a webhook, delete that too, or its next event adds the product again."
    : "";
  return { redirect: visit.to("/products"), notice: good(`Removed ${title}. ${roles}${webhook}`) };
});
