import { daysOfHistory, revenueOf, salesOf } from "../../../intake/sales.ts";
import { marketplacesWith, namesOf } from "../../../marketplaces/index.ts";
import { countUnsent } from "../../../outbox/history.ts";
import { type ChecklistStep, checklistOf, stepsLeft } from "../../../setup/checklist.ts";
import { examineConnections, examineRecords, worstFirst } from "../../../setup/doctor/examine.ts";
import type { Finding } from "../../../setup/doctor/finding.ts";
import { productOf } from "../../../shops/products.ts";
import { describeImport, importOf } from "../../../sync/poll/status.ts";
import { type Content, type Html, html } from "../html.ts";
import { badge, heading, later, panel } from "../parts.ts";
import type { Page, Visit } from "../visit.ts";
import { ALL_TIME, PERIODS, salesPanel } from "./sales.ts";

const LEVEL_WORDS = { ok: "Fine", warning: "Warning", problem: "Problem" };

function marked(mark: string, label: string, body: Content): Html {
  return html`<li><span class="mark ${mark}" role="img" aria-label="${label}"></span><div>${body}</div></li>`;
}

function copyBox({ label, value }: { label: string; value: string }): Html {
  return html`<div class="copy"><span>${label}</span><code>${value}</code>
    <button type="button" class="scripted" data-copy aria-label="Copy the ${label}" aria-live="polite">Copy</button></div>`;
}

function checklist(steps: ChecklistStep[]): Html {
  const items = steps.map(({ done, title, how, copy = [] }) =>
    marked(done ? "ok" : "todo", done ? "Done" : "To do", [
      html`<p>${title}</p>`,
      !done && html`<p class="hint">${how}</p>`,
      copy.map(copyBox),
    ]),
  );
  const needed = steps.filter((step) => !step.optional).length;
  const done = needed - stepsLeft(steps).length;
  const progress = done === needed ? badge("good", "Complete") : badge("info", `${done} of ${needed} done`);
  return panel("Set-up", html`<ol class="marked">${items}</ol>`, progress);
}

function findingList(findings: Finding[]): Html {
  if (findings.length === 0) return html`<p class="hint">There is no connection to check.</p>`;
  const items = worstFirst(findings).map((finding) =>
    marked(finding.level, LEVEL_WORDS[finding.level], [
      html`<p>${finding.text}</p>`,
      finding.level !== "ok" && html`<p class="hint">${finding.fix}</p>`,
    ]),
  );
  return html`<ul class="marked">${items}</ul>`;
}

async function doctor(visit: Visit): Promise<Html> {
  const { services, shop, query } = visit;
  const connections = query.check
    ? html`<div id="connections">${findingList(await examineConnections(services, shop))}</div>`
    : later(
        "connections",
        `${visit.to("/", { check: 1 })}#connections`,
        `Check Discord, Slack and ${namesOf(marketplacesWith("apiKey"), "and")}`,
      );
  return panel("Doctor", [findingList(await examineRecords(services, shop)), html`<h3>Connections</h3>`, connections]);
}

async function imports({ services, shop }: Visit): Promise<Html | false> {
  const lines: string[] = [];
  for (const { id, title } of shop.products) {
    const progress = await importOf(services.db, shop.id, id);
    if (progress) lines.push(`${title}: ${describeImport(progress)}.`);
  }
  return lines.length > 0 && html`<p class="banner">Shopbell is importing your earlier buyers. ${lines.join(" ")}</p>`;
}

export async function showOverview(visit: Visit): Promise<Page> {
  const { services, shop, query } = visit;
  const now = services.clock();
  const length =
    query.days === ALL_TIME
      ? await daysOfHistory(services.db, shop.id, now)
      : (PERIODS.find((days) => String(days) === query.days) ?? 30);
  const product = productOf(shop, query.product ?? "")?.id;
  const [sales, revenues, importing, failed, steps, findings] = await Promise.all([
    salesOf(services.db, shop.id, { now, length, product }),
    revenueOf(services.db, shop.id, { now, length, product }),
    imports(visit),
    countUnsent(services.db, shop.id, "failed", 1).then((failed) => failed > 0),
    checklistOf(services, shop),
    doctor(visit),
  ]);
  const health = html`<div class="columns">${checklist(steps)}${findings}</div>`;
  const chart = salesPanel(visit, sales, revenues, product);
  const settingUp = sales.products.length === 0 && !query.days && stepsLeft(steps).length > 0;
  return {
    title: "Overview",
    section: "Overview",
    body: [
      heading("Overview", settingUp ? "A few steps, and your shop is ready." : "How your shop is doing."),
      failed &&
        html`<p class="banner bad">Some messages could not be posted. <a href="${visit.to("/events/failed")}">See why, and replay</a></p>`,
      importing,
      settingUp ? [health, chart] : [chart, health],
    ],
  };
}
