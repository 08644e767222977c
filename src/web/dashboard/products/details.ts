import { marketplaceOf } from "../../../marketplaces/index.ts";
import type { ShopProduct } from "../../../shops/settings.ts";
import { textField } from "../form-parts.ts";
import { type Content, type Html, html } from "../html.ts";
import { badge, panel, postForm } from "../parts.ts";
import type { Visit } from "../visit.ts";
import { productPath } from "./frame.ts";

export function detailsPanel(visit: Visit, { id, title, imageUrl, ownTitle, ownPicture }: ShopProduct): Html {
  const { form } = visit;
  const follow = `Leave it empty to follow ${marketplaceOf(id).name}.`;
  const fields = html`
    ${textField({ name: "title", label: "Your own name for it", value: form.title ?? (ownTitle ? title : ""), hint: `Used in announcements and replies too. ${follow}` })}
    ${textField({ name: "picture", label: "The address of your own picture", value: form.picture ?? (ownPicture ? imageUrl : ""), hint: `PNG, JPEG, GIF or WebP. ${follow}` })}
    <div class="actions"><button>Save the name and picture</button></div>`;
  return panel("Name and picture", postForm(visit, productPath(id), fields, html`class="stack"`));
}

export function publicKeyPanel(visit: Visit, { id, publicKey }: ShopProduct): Content {
  if (!marketplaceOf(id).placeholders) return undefined;
  const hint = "What replaces %%__RSA_PUBLIC_KEY__%% in a download of your own. Its signatures then count as proof.";
  const fields = html`${textField({ name: "key", label: "RSA public key", value: visit.form.key, multiline: true, required: true, hint })}
    <div class="actions"><button>${publicKey ? "Replace" : "Save"} the key</button></div>`;
  const state = publicKey ? badge("good", "Saved") : badge("quiet", "Optional");
  return panel("Leak tracing", postForm(visit, `${productPath(id)}/key`, fields, html`class="stack"`), state);
}
