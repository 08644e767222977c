import { variableOf } from "../../../base/config.ts";
import { type Credential, type Marketplace, valuesOf } from "../../../marketplaces/marketplace.ts";
import { count } from "../../../messages/replies.ts";
import { productsIn } from "../../../shops/products.ts";
import { HOME, hasCredential } from "../../../shops/shop.ts";
import { textField } from "../form-parts.ts";
import { type Content, type Html, html } from "../html.ts";
import { badge, confirmed, hidden, postForm } from "../parts.ts";
import type { Visit } from "../visit.ts";
import { marketplacePath, setting } from "./frame.ts";

/** Changes with the token, so that sending the form again does not replace the one that it has just shown. */
export const editionOf = ({ services, shop }: Visit, token: Credential): string =>
  services.vault.fingerprint("edition", shop.id, ...valuesOf(shop.secrets, token));

function typedControls(
  visit: Visit,
  marketplace: Marketplace,
  credential: Credential,
  stored: number,
  test: Content,
): Html {
  const { name, label, hint, most } = credential;
  const field = textField({
    name: credential === marketplace.apiKey ? "apiKey" : name,
    label: `New ${label.replace(/^\p{Lu}(?=\p{Ll})/u, (first) => first.toLowerCase())}`,
    hint,
    multiline: Boolean(most),
    required: true,
  });
  const replace = html`<button class="danger" name="replace" value="1">Replace them</button>`;
  const question = `What you typed takes the place of the ${stored} that ${stored === 1 ? "is" : "are"} saved here. That cannot be undone.`;
  const saved = hasCredential(visit.shop, credential);
  const save = !saved ? "Save" : most ? "Add" : "Replace";
  const actions = html`<div class="actions"><button>${save}</button>
    ${most && stored > 0 && confirmed("Replace secrets", question, replace)}${test}</div>`;
  return postForm(visit, marketplacePath(marketplace), [field, actions], html`class="stack"`);
}

function tokenControls(visit: Visit, marketplace: Marketplace, token: Credential): Html {
  const fields = [hidden("name", token.name), hidden("edition", editionOf(visit, token))];
  const make = (button: Html): Html => postForm(visit, `${marketplacePath(marketplace)}/token`, [fields, button]);
  if (!hasCredential(visit.shop, token)) return make(html`<button class="primary">Make a token</button>`);
  const question = `Every ${marketplace.name} webhook is refused until you give it the new token.`;
  return html`<div class="actions">${confirmed("Make a new token", question, make(html`<button class="danger">Replace the token</button>`))}</div>`;
}

export function credentialSetting(visit: Visit, marketplace: Marketplace, credential: Credential): Html {
  const { services, shop } = visit;
  const { label, most, variable, generated } = credential;
  const all = valuesOf(shop.secrets, credential).length;
  const given = shop.id === HOME ? [variableOf(services.config, variable) ?? []].flat().length : 0;
  const state = all === 0 ? badge("quiet", "None") : badge("info", most ? `${all} saved` : "Saved");
  const which = given === all ? (all > 1 ? "They are" : "It is") : `${given} of them ${given > 1 ? "are" : "is"}`;
  const about = [
    "What is saved is never shown again.",
    given > 0 && html` ${which} set in <code>${variable}</code>, and can be changed only there.`,
  ];
  // The button has a form of its own, so that it sends nothing that was typed beside it.
  const testable = credential === marketplace.apiKey && all > 0;
  const test = testable && html`<button form="test">Test what is saved</button>`;
  const testForm =
    testable && postForm(visit, `${marketplacePath(marketplace)}/test`, undefined, html`id="test" hidden`);
  let controls: Content = test && html`<div class="actions">${test}</div>`;
  if (most || given === 0)
    controls = generated
      ? tokenControls(visit, marketplace, credential)
      : typedControls(visit, marketplace, credential, all - given, test);
  const webhookTest =
    credential === marketplace.webhook?.secret &&
    all > 0 &&
    html`<p class="hint">To test it, press ${marketplace.webhook.testButton}. The request appears under
      <a href="${visit.to("/events")}">Events</a>, or under <a href="${visit.to("/events/refused")}">Refused</a> with the reason.</p>`;
  return setting(label, about, [controls, testForm, webhookTest], state);
}

/** Each product's own secret is entered, and tested, by adding that product. */
export function appSecretsSetting(visit: Visit, { id, keys }: Marketplace): Content {
  if (!keys?.needsAppSecret) return undefined;
  const { shop } = visit;
  const products = productsIn(shop, id);
  const lacking = products.filter((product) => !shop.secrets.appSecrets[product.id]).length;
  const state =
    lacking > 0
      ? badge("warning", `${count(lacking, "product")} without`)
      : badge(products.length > 0 ? "info" : "quiet", products.length > 0 ? "Saved" : "None");
  const controls = html`<p class="hint">Entering an app's secret adds it to its product, or adds the product. It is tested as you do.</p>
    <div class="actions"><a class="button" href="${visit.to("/products/new", { marketplace: id })}">Enter an app secret</a></div>`;
  return setting(
    "App secrets",
    `A product's ${keys.called}s are checked with its secret, which is never shown again.`,
    controls,
    state,
  );
}
