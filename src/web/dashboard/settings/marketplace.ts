import { variableOf } from "../../../base/config.ts";
import { MARKETPLACES } from "../../../marketplaces/index.ts";
import { type Credential, type Marketplace, valuesOf } from "../../../marketplaces/marketplace.ts";
import { generateCredential, saveCredentials } from "../../../setup/credentials.ts";
import { examineApiKey } from "../../../setup/doctor/api-keys.ts";
import { MARKS } from "../../../setup/doctor/finding.ts";
import { addressCaveat } from "../../../setup/guide.ts";
import { callbackUrl } from "../../../shops/addresses.ts";
import { HOME, hasCredential, isPinned } from "../../../shops/shop.ts";
import { textField } from "../form-parts.ts";
import { type Content, type Html, html } from "../html.ts";
import { badge, confirmed, hidden, postForm } from "../parts.ts";
import { richHtml } from "../rich-text.ts";
import type { Answer, Handler, Page, Visit } from "../visit.ts";
import { framed, marketplacePath, setting } from "./frame.ts";

/** What a form led to. `made` is a token that has just been generated: the only secret that a page ever holds. */
interface News {
  lines?: string[];
  made?: string;
}

/** Changes with the token, so that sending the form again does not replace the one that it has just shown. */
const editionOf = ({ services, shop }: Visit, token: Credential): string =>
  services.vault.fingerprint("edition", shop.id, ...valuesOf(shop.secrets, token));

function typedControls(visit: Visit, marketplace: Marketplace, credential: Credential, stored: number): Html {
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
  const save = stored === 0 ? "Save" : most ? "Add" : "Replace";
  const actions = html`<div class="actions"><button>${save}</button>
    ${most && stored > 0 && confirmed("Replace all", question, replace)}</div>`;
  return postForm(visit, marketplacePath(marketplace), [field, actions], html`class="stack"`);
}

function tokenControls(visit: Visit, marketplace: Marketplace, token: Credential): Html {
  const fields = [hidden("name", token.name), hidden("edition", editionOf(visit, token))];
  const make = (button: Html): Html => postForm(visit, `${marketplacePath(marketplace)}/token`, [fields, button]);
  if (!hasCredential(visit.shop, token)) return make(html`<button class="primary">Make a token</button>`);
  const question = `Every ${marketplace.name} webhook is refused until you give it the new token.`;
  return html`<div class="actions">${confirmed("Make a new token", question, make(html`<button class="danger">Replace the token</button>`))}</div>`;
}

function credentialSetting(visit: Visit, marketplace: Marketplace, credential: Credential): Html {
  const { services, shop } = visit;
  const { label, most, variable, generated } = credential;
  const all = valuesOf(shop.secrets, credential).length;
  const given = shop.id === HOME ? [variableOf(services.config, variable) ?? []].flat().length : 0;
  const state = all === 0 ? badge("quiet", "None") : badge("info", most ? `${all} saved` : "Saved");
  const about = [
    "What is saved is never shown again.",
    given > 0 &&
      html` ${most ? `${given} of them ${given === 1 ? "is" : "are"}` : "It is"} set in <code>${variable}</code>, and can be changed only there.`,
  ];
  const fixed = !most && given > 0;
  const controls = generated
    ? tokenControls(visit, marketplace, credential)
    : typedControls(visit, marketplace, credential, all - given);
  const testable = credential === marketplace.apiKey && all > 0;
  const test = postForm(visit, `${marketplacePath(marketplace)}/test`, html`<button>Test what is saved</button>`);
  const webhookTest =
    credential === marketplace.webhook?.secret &&
    all > 0 &&
    html`<p class="hint">To test it, press ${marketplace.webhook.testButton}. The request appears under
      <a href="${visit.to("/events")}">Events</a>, or under <a href="${visit.to("/events/refused")}">Refused</a> with the reason.</p>`;
  return setting(html`${label} ${state}`, about, [!fixed && controls, testable && test, webhookTest]);
}

function guide(visit: Visit, { id, name, guide, credentials, webhook }: Marketplace, made?: string): Html {
  const { services, shop } = visit;
  const pinned = isPinned(shop, services.config, credentials.find(({ generated }) => generated)?.variable);
  const url = (folder: string): string => callbackUrl(services, id, shop.id, folder);
  const steps = [...guide.steps({ url, made, pinned }), ...(webhook ? addressCaveat(services) : [])];
  return setting(
    `Connect ${name}`,
    `What to do in your account there.`,
    html`<div class="guide">${richHtml(visit, steps)}</div>`,
  );
}

function report(lines: string[]): Content {
  const marked = (mark: string): boolean => lines.some((line) => line.includes(mark));
  const tone = marked(MARKS.problem) ? "bad" : marked(MARKS.warning) ? "warning" : "good";
  return html`<div class="banner ${tone}" role="status">${lines.map((line) => html`<p>${line}</p>`)}</div>`;
}

function page(asked: Visit, marketplace: Marketplace, { lines, made }: News = {}): Page {
  const visit = { ...asked, shop: asked.services.shops.get(asked.shop.id) ?? asked.shop };
  const credentials = marketplace.credentials.map((credential) => credentialSetting(visit, marketplace, credential));
  const connected = !made && marketplace.credentials.some((credential) => hasCredential(visit.shop, credential));
  const steps = guide(visit, marketplace, made);
  return framed(visit, [lines && report(lines), connected ? [credentials, steps] : [steps, credentials]], marketplace);
}

function ofMarketplace(act: (visit: Visit, marketplace: Marketplace) => Promise<News> | undefined): Handler {
  return async (visit): Promise<Answer> => {
    const marketplace = MARKETPLACES.find(({ id }) => id === visit.params.id);
    return marketplace ? page(visit, marketplace, await act(visit, marketplace)) : "missing";
  };
}

export const showMarketplace = ofMarketplace(() => undefined);

export const submitCredentials = ofMarketplace(async ({ services, shop, form }, marketplace) => {
  const values = Object.fromEntries(Object.entries(form).map(([name, value = ""]) => [name, value]));
  const lines = await saveCredentials(services, shop, marketplace, values, Boolean(form.replace));
  return { lines: lines.length > 0 ? lines : [`${MARKS.warning} The box was empty, so nothing changed.`] };
});

export const testCredentials = ofMarketplace(async ({ services, shop }, marketplace) => {
  const findings = await examineApiKey(services, shop, marketplace);
  const lines = findings.map((each) => `${MARKS[each.level]} ${each.text} ${"fix" in each ? each.fix : ""}`);
  return { lines: lines.length > 0 ? lines : [`${MARKS.warning} There is no key to test.`] };
});

export const submitToken = ofMarketplace(async (visit, { credentials }) => {
  const token = credentials.find(({ name, generated }) => generated && name === visit.form.name);
  if (!token || visit.form.edition !== editionOf(visit, token))
    return { lines: [`${MARKS.warning} The token has changed since that page was opened, so no other was made.`] };
  const made = await generateCredential(visit.services, visit.shop, token);
  const line = made
    ? `${MARKS.ok} The new token is in the headers below. Copy them now, since it is not shown again.`
    : `${MARKS.problem} ${token.variable} fixes the token. Change it there, and restart.`;
  return { made, lines: [line] };
});
