import { REFUSAL_DAYS } from "../../../intake/history.ts";
import { withoutSecrets } from "../../../intake/shown-payload.ts";
import { REFUSAL_WORDS, routeName } from "../../../setup/doctor/marketplaces.ts";
import { advice } from "../advice.ts";
import { html } from "../html.ts";
import { empty, moment, number, panel, table } from "../parts.ts";
import type { Page, Visit } from "../visit.ts";
import { eventsPage, keptRefusals } from "./frame.ts";

export async function showRefused(visit: Visit): Promise<Page> {
  const rows = (await keptRefusals(visit)).map(({ route, reason, detail, count, lastAt }) => [
    html`<p class="lead">A ${routeName(route)} with ${REFUSAL_WORDS[reason]}</p>
      <p class="hint">${advice(visit, withoutSecrets(detail, visit.shop, visit.services.config))}</p>`,
    `${number(count)} ${count === 1 ? "time" : "times"}`,
    moment(lastAt),
  ]);
  const period = html`<span class="hint">The last ${REFUSAL_DAYS} days. Their bodies are not kept.</span>`;
  const nothing = empty(
    "No request was refused",
    "A webhook with a wrong secret or an unreadable body is counted here. If an event is missing and nothing shows here, it never reached the bot: check the webhook's URL.",
  );
  return eventsPage(
    visit,
    "Refused",
    rows.length > 0
      ? panel(
          "Refused requests",
          html`<div class="dense">${table(["Reason", "How often", "Most recently"], rows)}</div>`,
          period,
        )
      : html`<section class="panel">${nothing}</section>`,
  );
}
