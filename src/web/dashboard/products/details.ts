import { marketplaceOf } from "../../../marketplaces/index.ts";
import { twinsOf } from "../../../shops/joins.ts";
import type { ShopProduct } from "../../../shops/settings.ts";
import { choiceField, textField } from "../form-parts.ts";
import { type Content, type Html, html } from "../html.ts";
import { badge, type Choice, confirmed, panel, postForm } from "../parts.ts";
import type { Visit } from "../visit.ts";
import { placedTitle, productPath } from "./frame.ts";

export function detailsPanel(visit: Visit, { id, title, imageUrl, ownTitle, ownPicture }: ShopProduct): Html {
  const { form } = visit;
  const follow = `Leave it empty to use the one from ${marketplaceOf(id).name}.`;
  const fields = html`
    ${textField({ name: "title", label: "Your own name for it", value: form.title ?? (ownTitle ? title : ""), hint: `Used in announcements and replies too. ${follow}` })}
    ${textField({ name: "picture", label: "The address of your own picture", value: form.picture ?? (ownPicture ? imageUrl : ""), hint: `PNG, JPEG, GIF or WebP. ${follow}` })}
    <div class="actions"><button>Save the name and picture</button></div>`;
  return panel("Name and picture", postForm(visit, productPath(id), fields, html`class="stack"`));
}

/** Only for a shop with something that this product could be joined to. */
export function joinPanel(visit: Visit, { id }: ShopProduct): Content {
  const { shop } = visit;
  const twins = twinsOf(shop, id);
  const taken = [id, ...twins].map(marketplaceOf);
  const fits = (other: string): boolean =>
    !taken.includes(marketplaceOf(other)) && !marketplaceOf(other).products.gameIn;
  const others = marketplaceOf(id).products.gameIn ? [] : shop.products.filter((other) => fits(other.id));
  if (twins.length + others.length === 0) return undefined;
  const choices = others.map((other): Choice => [other.id, placedTitle(shop, other.id)]);
  const field = choiceField({ name: "with", label: "The same product elsewhere", state: "required" }, [
    ["", "Choose a product"],
    ...choices,
  ]);
  const split = postForm(visit, `${productPath(id)}/split`, html`<button class="danger">Undo the join</button>`);
  const joined = twins.map(
    (twin) => html`<p>Joined with <a href="${visit.to(productPath(twin))}">${placedTitle(shop, twin)}</a>.</p>`,
  );
  return panel("Sold in two places", [
    html`<p class="hint">Joined products share their role rules and routes, and a release is announced once, with both links.</p>`,
    joined,
    twins.length > 0 &&
      html`<div class="actions">${confirmed("Split", "Members lose the roles that they have only through the other product.", split)}</div>`,
    others.length > 0 &&
      postForm(visit, `${productPath(id)}/join`, [field, html`<button>Join</button>`], html`class="filters"`),
  ]);
}

export function publicKeyPanel(visit: Visit, { id, publicKey }: ShopProduct): Content {
  if (!marketplaceOf(id).placeholders) return undefined;
  const hint = "What replaces %%__RSA_PUBLIC_KEY__%% in a download of your own. Its signatures then count as proof.";
  const fields = html`${textField({ name: "key", label: "RSA public key", value: visit.form.key, multiline: true, required: true, hint })}
    <div class="actions"><button>${publicKey ? "Replace" : "Save"} the key</button></div>`;
  const state = publicKey ? badge("good", "Saved") : badge("quiet", "Optional");
  return panel("Leak tracing", postForm(visit, `${productPath(id)}/key`, fields, html`class="stack"`), state);
}
