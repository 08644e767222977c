import { describeFilter, removeRoute } from "../../../announcements/edit-routes.ts";
import { postTest } from "../../../announcements/edit-templates.ts";
import type { Outcome } from "../../../base/outcome.ts";
import { EVENT_KINDS, EVENTS, MARKETPLACES, marketplaceOf } from "../../../marketplaces/index.ts";

import { plainSpan } from "../../../messages/text/plain.ts";
import { mentionOf, staffTargets, TERMINAL, targetOf } from "../../../outbox/destination.ts";
import { describeFeed } from "../../../shops/feed.ts";
import type { Route } from "../../../shops/settings.ts";
import { routesOf } from "../../../shops/shop.ts";
import { type Content, type Html, html } from "../html.ts";
import { badge, confirmed, empty, heading, panel, postForm, table } from "../parts.ts";
import { mentionWords, spanHtml } from "../rich-text.ts";
import { type Answer, bad, good, type Notice, type Page, type Visit } from "../visit.ts";
import { platformsOf } from "./route-form.ts";

const pathOf = (routeId: string): string => `/announcements/routes/${encodeURIComponent(routeId)}`;

function testButton(visit: Visit, routeId: string, label: string): Html {
  return postForm(visit, `${pathOf(routeId)}/test`, html`<button>${label}</button>`);
}

function routeRow(visit: Visit, route: Route): Content[] {
  const { id, platform, pingRoleId } = route;
  const remove = postForm(visit, `${pathOf(id)}/remove`, html`<button class="danger">Remove this route</button>`);
  return [
    html`<span class="lead">${describeFilter(visit.shop, route)}</span>`,
    spanHtml(visit, mentionOf(targetOf(route).destination)),
    pingRoleId && (platform === "discord" ? spanHtml(visit, { mention: "role", id: pingRoleId }) : pingRoleId),
    html`<div class="actions"><a class="button" href="${visit.to(pathOf(id))}">Edit</a>
      ${confirmed("Send a test", "Everybody in that channel sees the sample. Nobody is pinged.", testButton(visit, id, "Post the sample"))}
      ${confirmed("Remove", "These events are no longer posted there.", remove)}</div>`,
  ];
}

function routesPanel(visit: Visit): Html {
  const { shop, services } = visit;
  const staff = staffTargets(shop, services.config).map(({ destination, routeId }) => [
    html`<span class="lead">${destination === TERMINAL ? "Every event" : describeFeed(shop)}</span> ${badge("quiet", "Staff")}`,
    spanHtml(visit, mentionOf(destination)),
    undefined,
    testButton(visit, routeId, "Send a test"),
  ]);
  const routes = routesOf(shop).map((route) => routeRow(visit, route));
  const canAdd = platformsOf(visit).length > 0;
  const advice = canAdd
    ? html`Choose the public and staff channels in <a href="${visit.to("/settings")}">Settings</a>, or add a route to give a product or a branch its own channel.`
    : "Connect Discord or Slack first. Then a route can send releases to a public channel, and ping a role.";
  const body = [
    staff.length + routes.length > 0 && table(["What", "Where", "Pings", ""], [...staff, ...routes]),
    routes.length === 0 && empty("Nothing is announced to your customers yet", advice),
  ];
  const add = html`<a class="button primary" href="${visit.to(pathOf("new"))}">Add a route</a>`;
  return panel("Routes", body, canAdd && add);
}

function templatesPanel(visit: Visit): Html {
  const groups = MARKETPLACES.map((marketplace) => {
    const tiles = EVENT_KINDS.filter((kind) => kind in marketplace.events).map(
      (
        kind,
      ) => html`<li><a href="${visit.to(`/announcements/templates/${kind}`)}"><span class="lead">${EVENTS[kind].label}</span>
        ${visit.shop.templates[kind] === undefined ? badge("quiet", "Default") : badge("info", "Customized")}</a></li>`,
    );
    return html`<h3>${marketplace.name}</h3><ul class="tiles">${tiles}</ul>`;
  });
  return panel("Templates", groups, html`<span class="hint">Open one to edit it, with a live preview</span>`);
}

export function showAnnouncements(visit: Visit): Page {
  // The route form comes next, and should list a channel that was made a moment ago.
  void visit.serverViews.current(visit.shop);
  return {
    title: "Announcements",
    section: "Announcements",
    body: [
      heading("Announcements", "Where each event is posted, and what its message says."),
      routesPanel(visit),
      templatesPanel(visit),
    ],
  };
}

export function testNotice(visit: Visit, posted: Outcome<{ destinations: string[] }>): Notice {
  if (posted.status === "refused") return bad(posted.reason);
  const places = posted.destinations
    .map(mentionOf)
    .map((span) => ("mention" in span ? mentionWords(visit, span) : plainSpan(span)));
  return good(`A test is on its way to ${places.join(", ")}.`);
}

/** Sends a sample of an event that the route really carries. */
export async function testRoute(visit: Visit): Promise<Answer> {
  const { services, shop, params } = visit;
  const { events = [], product } = routesOf(shop).find((route) => route.id === params.id) ?? {};
  const carried = events.length > 0 ? events : EVENT_KINDS;
  const kind = carried.find((each) => !product || each in marketplaceOf(product).events) ?? "product.update";
  const notice = testNotice(visit, await postTest(services, shop, kind, params.id));
  return { redirect: visit.to("/announcements"), notice };
}

export async function dropRoute(visit: Visit): Promise<Answer> {
  const removed = await removeRoute(visit.services, visit.shop, visit.params.id ?? "");
  const notice = removed.status === "ok" ? good("The route is removed.") : bad(removed.reason);
  return { redirect: visit.to("/announcements"), notice };
}
