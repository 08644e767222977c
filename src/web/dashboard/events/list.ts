import { DAY } from "../../../base/clock.ts";
import { findByName, storedNames } from "../../../customers/directory/names.ts";
import { MOST_NAMESAKES } from "../../../customers/directory/search.ts";
import { type ListedEvent, listEvents } from "../../../intake/history.ts";
import { refusalsSince } from "../../../intake/refusals.ts";
import { accountNamed, accountsIn, shortAccount } from "../../../marketplaces/accounts.ts";
import type { EventKind } from "../../../marketplaces/events.ts";
import { EVENT_KINDS, EVENTS } from "../../../marketplaces/index.ts";
import { ownId } from "../../../marketplaces/products.ts";
import { count } from "../../../messages/replies.ts";
import type { Delivery } from "../../../outbox/deliver.ts";
import { deliveriesOf } from "../../../outbox/history.ts";
import { TEST_BUTTONS } from "../../../setup/checklist.ts";
import { REFUSAL_WORDS, routeName } from "../../../setup/doctor/marketplaces.ts";
import { titleOf } from "../../../shops/products.ts";
import { HOME } from "../../../shops/shop.ts";
import { accountMarketplaces, accountNames } from "../../../shops/wording.ts";
import { type Content, type Html, html } from "../html.ts";
import { badge, type Choice, empty, moment, pager, select, table } from "../parts.ts";
import type { Page, Visit } from "../visit.ts";
import { stateBadge } from "./deliveries.ts";
import { eventsPage, kindLabel, PAGE_SIZE, positionOf, UNKNOWN_LABEL } from "./frame.ts";

/** A test event's buyer is nobody's customer, and a download alone does not make one. */
export async function buyersOf(visit: Visit, events: ListedEvent[]): Promise<Content[]> {
  const accounts = events.flatMap(({ account, test }) => (account && !test ? account : []));
  const names = await storedNames(visit.services.db, visit.shop.id, "user", accounts);
  return events.map(({ account, test, kind }) => {
    if (!account) return undefined;
    const name = (!test && names.get(account)) || `User ${ownId(account)}`;
    if (test || EVENTS[kind as EventKind]?.means === "download") return name;
    return html`<a href="${visit.to(`/customers/user/${encodeURIComponent(shortAccount(account))}`)}">${name}</a>`;
  });
}

function outcome(event: ListedEvent, deliveries: Delivery[]): Content {
  if (deliveries.length === 0)
    return html`<span class="hint">${event.note ? "Not announced" : "None on record"}</span>`;
  return (["failed", "pending", "sent"] as const).map((state) => {
    const amount = deliveries.filter((delivery) => delivery.state === state).length;
    return amount > 0 && stateBadge(state, deliveries.length > 1 ? amount : undefined);
  });
}

function filters(visit: Visit): Html {
  const { shop, query } = visit;
  const products = shop.products.map(({ id, title }): Choice => [id, title]);
  return html`<form class="filters" action="${visit.to("/events")}">
    ${select("Event", "kind", [["", "All events"], ...EVENT_KINDS.map((kind): Choice => [kind, EVENTS[kind].label]), ["unknown", UNKNOWN_LABEL]], query.kind)}
    ${select("Product", "product", [["", "All products"], ...products], query.product)}
    <div class="field"><label for="user">${accountNames(shop)} user</label>
      <input id="user" name="user" value="${query.user}" placeholder="Name, ID or profile address"></div>
    <button>Filter</button>
  </form>`;
}

/** A wrong secret is the commonest reason for a missing event, so it is said where events are looked for. */
async function refusalBanner(visit: Visit): Promise<Content> {
  const { services, shop } = visit;
  const [latest] = await refusalsSince(services.db, shop.id, services.clock() - DAY);
  if (!latest) return undefined;
  return html`<p class="banner warning">Refused ${count(latest.count, routeName(latest.route))} for ${REFUSAL_WORDS[latest.reason]}.
    <a href="${visit.to("/events/refused")}">See how to fix it</a></p>`;
}

function nothingYet(visit: Visit): Html {
  return empty(
    "No event has arrived yet",
    html`Give the marketplace your <a href="${visit.to("/")}">webhook URL</a>, then press ${TEST_BUTTONS}.
    ${visit.shop.id === HOME && html`To see a sample now, run <code>shopbell simulate update</code>.`}`,
  );
}

async function accountFor({ services, shop }: Visit, typed: string): Promise<string> {
  const [given] = accountsIn(typed, accountMarketplaces(shop));
  const matches = given ? [] : await findByName(services.db, shop.id, typed, MOST_NAMESAKES);
  return given ?? matches.find(({ side, whole }) => side === "user" && whole)?.id ?? accountNamed(typed);
}

export async function showEvents(visit: Visit): Promise<Page> {
  const { services, shop, query } = visit;
  const [kind, product, user] = [query.kind, query.product, query.user].map((value) => value?.trim() || undefined);
  const filter = { kind, product, account: user && (await accountFor(visit, user)) };
  const position = positionOf(visit);
  const slice = await listEvents(services.db, shop.id, filter, position, PAGE_SIZE);
  const deliveries = await deliveriesOf(
    services.db,
    shop.id,
    slice.rows.map(({ id }) => id),
  );
  const buyers = await buyersOf(visit, slice.rows);
  const rows = slice.rows.map((event, index) => [
    html`<a class="lead" href="${visit.to(`/events/${event.id}`)}">${kindLabel(event)}</a> ${event.test === 1 && badge("quiet", "Test")}`,
    event.product && titleOf(shop, event.product),
    buyers[index],
    moment(event.occurred_at),
    outcome(
      event,
      deliveries.filter((delivery) => delivery.event_id === event.id),
    ),
  ]);
  const narrowed = [kind, product, user, position.before, position.after].some((value) => value !== undefined);
  const list =
    rows.length > 0
      ? table(["Event", "Product", "Buyer", "When", "Messages"], rows)
      : empty("No event matches", html`Change the filter, or <a href="${visit.to("/events")}">show every event</a>.`);
  return eventsPage(visit, "All events", [
    await refusalBanner(visit),
    html`<section class="panel dense">${rows.length > 0 || narrowed ? [filters(visit), list] : nothingYet(visit)}</section>`,
    pager(slice, (to) => visit.to("/events", { kind, product, user, ...to }), ["Newer", "Older"]),
  ]);
}
