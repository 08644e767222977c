import { namesOf } from "../../../marketplaces/index.ts";
import { count } from "../../../messages/replies.ts";
import { type ChecklistStep, stepsLeft } from "../../../setup/checklist.ts";
import { examineConnections, examineRecords, worstFirst } from "../../../setup/doctor/examine.ts";
import type { Finding } from "../../../setup/doctor/finding.ts";
import { marketplacesOf } from "../../../shops/wording.ts";
import { advice } from "../advice.ts";
import { type Content, type Html, html } from "../html.ts";
import { badge, later, panel } from "../parts.ts";
import type { Visit } from "../visit.ts";

const LEVEL_WORDS = { ok: "Fine", warning: "Warning", problem: "Problem" };
const FINDINGS_OPEN = 3;

function marked(mark: string, label: string, body: Content): Html {
  return html`<li><span class="mark ${mark}" role="img" aria-label="${label}"></span><div>${body}</div></li>`;
}

function folded(summary: Content, body: Content): Html {
  return html`<details class="more"><summary>${summary}</summary>${body}</details>`;
}

function copyBox({ label, value }: { label: string; value: string }): Html {
  return html`<div class="copy"><span>${label}</span><code>${value}</code>
    <button type="button" class="scripted" data-copy aria-label="Copy the ${label}" aria-live="polite">Copy</button></div>`;
}

function stepList(visit: Visit, steps: ChecklistStep[]): Html {
  const items = steps.map(({ done, title, how, copy = [] }) =>
    marked(done ? "ok" : "todo", done ? "Done" : "To do", [
      html`<p>${title}</p>`,
      !done && html`<p class="hint">${advice(visit, how)}</p>`,
      copy.map(copyBox),
    ]),
  );
  return html`<ol class="marked">${items}</ol>`;
}

/** Only what is left to do is open. */
export function checklist(visit: Visit, steps: ChecklistStep[]): Html {
  const left = stepsLeft(steps);
  if (left.length === 0)
    return html`<section class="panel slim">${folded("Set-up is complete. Show the steps and webhook URLs", stepList(visit, steps))}</section>`;
  const needed = steps.filter((step) => !step.optional).length;
  const rest = steps.filter((step) => !left.includes(step));
  return panel(
    "Set-up",
    [stepList(visit, left), rest.length > 0 && folded("The other steps, and webhook URLs", stepList(visit, rest))],
    badge("info", `${needed - left.length} of ${needed} done`),
  );
}

function findingList(visit: Visit, findings: Finding[]): Content {
  const items = findings.map((finding) =>
    marked(finding.level, LEVEL_WORDS[finding.level], [
      html`<p>${finding.text}</p>`,
      finding.level !== "ok" && html`<p class="hint">${advice(visit, finding.fix)}</p>`,
    ]),
  );
  return items.length > 0 && html`<ul class="marked">${items}</ul>`;
}

function troubles(visit: Visit, findings: Finding[]): Content {
  const all = worstFirst(findings).filter(({ level }) => level !== "ok");
  const rest = all.slice(FINDINGS_OPEN);
  return [
    findingList(visit, all.slice(0, FINDINGS_OPEN)),
    rest.length > 0 && folded(`${rest.length} more to look at`, findingList(visit, rest)),
  ];
}

/** Says that all is well only once the connections were checked too, which a second request does. */
export async function attention(visit: Visit): Promise<Html> {
  const { services, shop, query } = visit;
  const records = await examineRecords(services, shop);
  let connections = later(
    "connections",
    `${visit.to("/", { check: 1 })}#connections`,
    `Check Discord, Slack and ${namesOf(marketplacesOf(shop), "and")}`,
  );
  if (query.check) {
    const live = await examineConnections(services, shop);
    const passed = [...records, ...live].filter(({ level }) => level === "ok");
    const verdict = passed.length === records.length + live.length ? "Nothing needs you. " : "";
    connections = html`<div id="connections" class="lines">${troubles(visit, live)}
      ${passed.length > 0 && folded(`${verdict}${count(passed.length, "check")} passed`, findingList(visit, passed))}</div>`;
  }
  const isWell = records.every(({ level }) => level === "ok");
  return html`<section class="panel ${isWell && "slim"}">
    <h2 class="${isWell && "unseen"}">${isWell ? "Health" : "Needs attention"}</h2>${troubles(visit, records)}${connections}</section>`;
}
