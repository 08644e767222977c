import { refused } from "../../../base/outcome.ts";
import { revokeTraced } from "../../../customers/revocations.ts";
import { LIMITS } from "../../../leaks/archive/limits.ts";
import { type Traced, traceValue } from "../../../leaks/trace/trace.ts";
import { accountNamed } from "../../../marketplaces/accounts.ts";
import { productOf, productsIn } from "../../../shops/products.ts";
import { customerUrl } from "../customers/people.ts";
import { type Content, type Html, html } from "../html.ts";
import { type Choice, empty, heading, panel, postForm, select } from "../parts.ts";
import { type Answer, bad, good, type Page, type Visit } from "../visit.ts";
import { reportOf } from "./report.ts";

const MEGABYTES = LIMITS.fileBytes / 1024 / 1024;
export const TOO_BIG = `That file is over ${MEGABYTES} MB. Trace just the plugin's own jar.`;

function fileForm(visit: Visit): Html {
  const body = html`<label class="drop"><strong>Drop the leaked file here</strong>
      <span class="hint">A jar, a zip or any other file, up to ${MEGABYTES} MB. It is not kept.</span>
      <input type="file" name="file" required data-limit="${LIMITS.fileBytes}" data-too-big="${TOO_BIG}"></label>
    <div class="actions"><button class="primary">Trace the file</button></div>
    <div id="progress" class="lines" hidden><progress aria-labelledby="stage"></progress><p id="stage" class="hint" role="status"></p></div>`;
  return postForm(visit, "/trace/file", body, html`id="upload" class="stack" enctype="multipart/form-data"`);
}

function valueForm(visit: Visit): Html {
  const products = productsIn(visit.shop, "polymart").map(({ id, title }): Choice => [id, title]);
  const body = html`<div class="field"><label for="value">A mark, license, signature or hash, or the seven verify-token values</label>
      <textarea id="value" name="value" rows="3" required autocomplete="off" spellcheck="false"></textarea></div>
    ${products.length > 1 && select("The product that a license is for", "product", [["", "I don't know"], ...products], "")}
    <div class="actions"><button>Trace the value</button></div>`;
  return postForm(visit, "/trace", body, html`class="stack"`);
}

export async function tracePage(visit: Visit, traced?: Traced, status?: number): Promise<Page> {
  const introduction: Content = empty(
    "Find out whose download leaked",
    html`Polymart writes hidden values into each buyer's download, and Shopbell matches them with your shop's records. Nothing happens to the buyer unless you say so. For the firmest proof, add the External API placeholder in <a href="${visit.to("/settings/marketplaces/polymart")}">Settings</a>.`,
  );
  return {
    title: "Trace",
    section: "Trace",
    script: "trace.js",
    status,
    body: [
      heading("Trace", "Find the buyer of a leaked file."),
      html`<div id="report" class="stack" tabindex="-1">${traced && (await reportOf(visit, traced))}</div>`,
      html`<div class="columns even">${panel("A file", fileForm(visit))}${panel("Or a value from it", valueForm(visit))}</div>`,
      !traced && html`<div id="introduction">${introduction}</div>`,
    ],
  };
}

export function showTrace(visit: Visit): Promise<Page> {
  return tracePage(visit);
}

/** The value is not shown again, because it may be a license key. */
export async function tracePasted(visit: Visit): Promise<Page> {
  const { services, shop, form } = visit;
  const traced = form.value?.trim()
    ? await traceValue(services, shop, form.value, productOf(shop, form.product ?? "")?.id)
    : refused("Paste a value from the leaked file.");
  return tracePage(visit, traced, traced.status === "ok" ? 200 : 422);
}

export async function revokeBuyer(visit: Visit): Promise<Answer> {
  const { services, shop, actor } = visit;
  const { user = "", product = "" } = visit.form;
  if (!/^\d{1,20}$/.test(user) || !/^(?:polymart:\d{1,20})?$/.test(product)) return "missing";
  const revoked = await revokeTraced(services, shop, accountNamed(user), product || undefined, actor);
  if (revoked.status === "refused") return { redirect: visit.to("/trace"), notice: bad(revoked.reason) };
  const notice = good(
    `They no longer earn roles for ${product ? "it" : "anything that they bought"}, on any Discord account. Press Restore to undo this.`,
  );
  return { redirect: customerUrl(visit, { side: "user", id: accountNamed(user) }), notice };
}
