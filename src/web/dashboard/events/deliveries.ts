import type { Problem } from "../../../base/problem.ts";
import { nameTexts } from "../../../customers/directory/name-cards.ts";
import { eventOf } from "../../../intake/history.ts";
import type { Card } from "../../../messages/card.ts";
import { count } from "../../../messages/replies.ts";
import { toPlain } from "../../../messages/text/plain.ts";
import { shorten } from "../../../messages/text/shorten.ts";
import type { Delivery } from "../../../outbox/deliver.ts";
import { mentionOf, splitDestination } from "../../../outbox/destination.ts";
import { listUnsent, type Unsent } from "../../../outbox/history.ts";
import { replayDelivery, replayFailed } from "../../../outbox/replay.ts";
import { titleOf } from "../../../shops/products.ts";
import { advice } from "../advice.ts";
import { type Content, type Html, html } from "../html.ts";
import { badge, confirmed, empty, hidden, moment, pager, panel, postForm, table } from "../parts.ts";
import { spanHtml } from "../rich-text.ts";
import { type Answer, bad, good, type Page, readId, type Visit } from "../visit.ts";
import { discardAllButton, discardButton, placeBefore } from "./discard.ts";
import { eventsPage, kindLabel, positionOf } from "./frame.ts";

/** Each comes with its cause, its fix and its buttons, so few fill a phone. */
const MESSAGES_A_PAGE = 5;

const STATES = {
  sent: { tone: "good", word: "Posted" },
  pending: { tone: "info", word: "Waiting" },
  failed: { tone: "bad", word: "Failed" },
} as const;

const LISTS = {
  failed: {
    path: "/events/failed",
    title: "Failed messages",
    nothing: "A message that Discord or Slack refuses is kept here, with the reason, until you replay or discard it.",
  },
  pending: {
    path: "/events/waiting",
    title: "Waiting messages",
    nothing: "Messages wait here while Discord or Slack is down, and go out in order when it is back.",
  },
};

const REPLAYED = {
  queued: good("The message is on its way again."),
  waiting: good("The message will be tried again when the messages before it are posted."),
  gone: bad("That message is no longer kept, so it cannot be sent again."),
};

export function stateBadge(state: Delivery["state"], amount?: number): Html {
  const { tone, word } = STATES[state];
  return badge(tone, amount ? `${amount} ${word.toLowerCase()}` : word);
}

function place(visit: Visit, { destination }: Delivery): Html {
  const { platform } = splitDestination(destination);
  if (platform === "terminal") return html`The terminal`;
  return html`${platform === "publish" && "Followers of "}${spanHtml(visit, mentionOf(destination))}`;
}

function story(visit: Visit, { state, sent_at, due_at, problem }: Delivery): Html {
  const trouble: Problem | undefined = problem ? JSON.parse(problem) : undefined;
  return html`<p>${stateBadge(state)} ${sent_at !== null && moment(sent_at)}
    ${state === "pending" && due_at > visit.services.clock() && html`Next try at ${moment(due_at)}`}</p>
    ${trouble && html`<p>${trouble.cause}</p><p class="hint">${advice(visit, trouble.fix)}</p>`}`;
}

function replayButton(visit: Visit, { id, state, route_id }: Delivery, from: string | number): Content {
  const form = (label: string): Html =>
    postForm(visit, `/deliveries/${id}/replay`, [hidden("from", from), html`<button>${label}</button>`]);
  if (state !== "sent") return form(state === "failed" ? "Replay" : "Try now");
  if (route_id === "publish") return undefined;
  return confirmed("Post again", "This posts a second copy, without its ping.", form("Post a second copy"));
}

export const DELIVERY_COLUMNS = ["To", "State", "Tried", ""];

export const deliveryTable = (columns: string[], rows: Content[][]): Html =>
  html`<div class="dense">${table(columns, rows)}</div>`;

/** `from` is the event or the list that a replay returns to. */
export function deliveryCells(visit: Visit, delivery: Delivery, from: number | Unsent): Content[] {
  const actions = [
    replayButton(visit, delivery, from),
    delivery.state !== "sent" && discardButton(visit, delivery, from),
  ];
  return [place(visit, delivery), story(visit, delivery), count(delivery.attempts, "attempt"), actions];
}

async function subject(visit: Visit, { event_id, card }: Delivery): Promise<Content> {
  if (event_id !== null) {
    const event = await eventOf(visit.services.db, visit.shop.id, event_id);
    const about = event && [kindLabel(event), event.product && titleOf(visit.shop, event.product)];
    return html`<a class="lead" href="${visit.to(`/events/${event_id}`)}">Event ${event_id}</a>
      <span class="hint">${about?.filter(Boolean).join(", ")}</span>`;
  }
  const { title, body = [] }: Partial<Card> = JSON.parse(card ?? "{}");
  const [named = []] = await nameTexts(visit.services.db, visit.shop.id, [body]);
  return title ?? (toPlain(shorten(named, 80)) || "A change of roles");
}

export async function showUnsent(visit: Visit, state: Unsent): Promise<Page> {
  const { path, title, nothing } = LISTS[state];
  const slice = await listUnsent(visit.services.db, visit.shop.id, state, positionOf(visit), MESSAGES_A_PAGE);
  const rows = await Promise.all(
    slice.rows.map(async (delivery) => [await subject(visit, delivery), ...deliveryCells(visit, delivery, state)]),
  );
  const replay = postForm(visit, "/deliveries/replay", html`<button class="primary">Replay all failed</button>`);
  const all = html`<div class="actions">${replay}${discardAllButton(visit)}</div>`;
  return eventsPage(visit, STATES[state].word, [
    rows.length > 0
      ? panel(title, deliveryTable(["Message", ...DELIVERY_COLUMNS], rows), state === "failed" && all)
      : html`<section class="panel">${empty(`No ${title.toLowerCase()}`, nothing)}</section>`,
    pager(slice, (to) => visit.to(path, { ...to }), ["Newer", "Older"]),
  ]);
}

export async function replayOne(visit: Visit): Promise<Answer> {
  const { services, shop, params } = visit;
  const id = readId(params.id);
  if (id === undefined) return "missing";
  const notice = REPLAYED[await replayDelivery(services, shop, id)];
  return { redirect: placeBefore(visit), notice };
}

export async function replayAll(visit: Visit): Promise<Answer> {
  const replayed = await replayFailed(visit.services, visit.shop);
  const text = replayed > 0 ? `Sending ${count(replayed, "message")} again.` : "No failed message is waiting.";
  return { redirect: visit.to(LISTS.failed.path), notice: good(text) };
}
