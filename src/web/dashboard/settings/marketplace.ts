import { MARKETPLACES } from "../../../marketplaces/index.ts";
import type { Marketplace } from "../../../marketplaces/marketplace.ts";
import type { Line } from "../../../messages/card.ts";
import { toPlain } from "../../../messages/text/plain.ts";
import { generateCredential, saveCredentials } from "../../../setup/credentials.ts";
import { examineApiKey } from "../../../setup/doctor/api-keys.ts";
import { MARKS } from "../../../setup/doctor/finding.ts";
import { addressCaveat } from "../../../setup/guide.ts";
import { addOwnProducts } from "../../../setup/own-products.ts";
import { callbackUrl } from "../../../shops/addresses.ts";
import { hasCredential, isPinned } from "../../../shops/shop.ts";
import { advice } from "../advice.ts";
import { type Content, type Html, html } from "../html.ts";
import { richHtml } from "../rich-text.ts";
import type { Answer, Handler, Page, Visit } from "../visit.ts";
import { appSecretsSetting, credentialSetting, editionOf } from "./credentials.ts";
import { framed, setting } from "./frame.ts";

/** What a form led to. `made` is a token that has just been generated: the only secret that a page ever holds. */
interface News {
  lines?: string[];
  made?: string;
}

/** What is to be pasted elsewhere gets a button that copies it. */
function stepHtml(visit: Visit, line: Line): Html {
  if (!("codeBlock" in line)) return richHtml(visit, [line]);
  return html`<div class="copy"><code tabindex="0">${line.codeBlock}</code>
    <button type="button" class="scripted" data-copy aria-live="polite">Copy</button></div>`;
}

function guide(visit: Visit, { id, name, guide, credentials, webhook }: Marketplace, made?: string): Html {
  const { services, shop } = visit;
  const pinned = isPinned(shop, services.config, credentials.find(({ generated }) => generated)?.variable);
  const url = (folder: string): string => callbackUrl(services, id, shop.id, folder);
  const steps = [
    ...guide.steps({ url, made, pinned, polling: services.config.POLL_SECONDS > 0 }),
    ...(webhook ? addressCaveat(services) : []),
  ];
  return setting(
    `Connect ${name}`,
    `What to do in your account there.`,
    html`<div class="guide">${steps.map((line) => stepHtml(visit, line))}</div>`,
  );
}

function report(visit: Visit, lines: string[]): Content {
  const marked = (mark: string): boolean => lines.some((line) => line.includes(mark));
  const tone = marked(MARKS.problem) ? "bad" : marked(MARKS.warning) ? "warning" : "good";
  return html`<div class="banner ${tone}" role="status">${lines.map((line) => html`<p>${advice(visit, line)}</p>`)}</div>`;
}

/** Browsers send this header only over HTTPS, or to their own computer. */
const isInTheClear = ({ secure, request }: Visit): boolean => !secure && !request.headers["sec-fetch-site"];

const IN_THE_CLEAR = html`<p class="banner warning">This page has no HTTPS, so others on your network could read what you
  enter. It is safer to enter secrets with <code>/setup</code> in chat.</p>`;

function page(asked: Visit, marketplace: Marketplace, { lines, made }: News = {}): Page {
  const visit = { ...asked, shop: asked.services.shops.get(asked.shop.id) ?? asked.shop };
  const credentials = [
    marketplace.credentials.map((credential) => credentialSetting(visit, marketplace, credential)),
    appSecretsSetting(visit, marketplace),
  ];
  const connected = !made && marketplace.credentials.some((credential) => hasCredential(visit.shop, credential));
  const steps = guide(visit, marketplace, made);
  return framed(
    visit,
    [
      lines && report(visit, lines),
      isInTheClear(visit) && IN_THE_CLEAR,
      connected ? [credentials, steps] : [steps, credentials],
    ],
    marketplace,
  );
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
  if (lines.length === 0) return { lines: [`${MARKS.warning} The box was empty, so nothing changed.`] };
  const added = await addOwnProducts(services, shop, marketplace);
  return { lines: [...lines, ...added.map((line) => toPlain([line]))] };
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
    ? `${MARKS.ok} The new token is in the steps below. Copy it now, since it is not shown again.`
    : `${MARKS.problem} ${token.variable} fixes the token. Change it there, and restart.`;
  return { made, lines: [line] };
});
