import { addRoute, describeFilter, EVENT_FILTERS, kindsOf, removeRoute } from "../src/announcements/edit-routes.ts";
import { postTest } from "../src/announcements/edit-templates.ts";
import { BRANCHES } from "../src/announcements/routes.ts";
import { submitTemplate, templateForm } from "../src/announcements/template-form.ts";
import { action, type Command, type Context } from "../src/chat/command.ts";
import { EVENT_KINDS, EVENTS, findEventKind } from "../src/marketplaces/index.ts";
import type { Card, RichText } from "../src/messages/card.ts";
import type { Choice } from "../src/messages/interaction.ts";
import { done, paged } from "../src/messages/replies.ts";
import { code, joinInline, rich, role } from "../src/messages/text/rich.ts";
import { mentionOf, staffTargets, targetOf } from "../src/outbox/destination.ts";
import { describeFeed } from "../src/shops/feed.ts";
import type { Route } from "../src/shops/settings.ts";
import { routesOf, type Shop } from "../src/shops/shop.ts";
import { eventsIn, usualRelease } from "../src/shops/wording.ts";

const LABELS = {
  releases: "Releases",
  all: "Every event",
  ...Object.fromEntries(EVENT_KINDS.map((kind) => [kind, EVENTS[kind].label])),
};
const ONE_EVENT = { choices: EVENT_KINDS, labels: LABELS, offered: eventsIn };
const BRANCH_LABELS = Object.fromEntries(
  BRANCHES.map((each) => [each, each.replace(/^./, (first) => first.toUpperCase())]),
);

function describe(shop: Shop, route: Route): RichText {
  const ping = route.pingRoleId
    ? rich`, pinging ${route.platform === "discord" ? role(route.pingRoleId) : code(route.pingRoleId)}`
    : "";
  return rich`${describeFilter(shop, route)} → ${mentionOf(targetOf(route).destination)}${ping}`;
}

function list({ services, shop }: Context, page?: string): Card {
  const staff = staffTargets(shop, services.config).map(({ destination }) => mentionOf(destination));
  const body =
    staff.length > 0
      ? rich`${describeFeed(shop)} → ${joinInline(staff, " and ")} (staff)`
      : rich`There is no staff channel yet. Run \`/setup channels\`.`;
  return paged(
    { title: "Routes", body },
    routesOf(shop).map((route) => rich`${code(route.id)} ${describe(shop, route)}`),
    "announce:page",
    page,
  );
}

const suggest = (shop: Shop): Choice[] =>
  routesOf(shop).map((route) => ({ name: `${route.id}: ${describeFilter(shop, route)}`, value: route.id }));

export const announce: Command = {
  name: "announce",
  description: "Choose what is announced, where and how",
  access: "staff",
  actions: {
    add: action({
      description: "Add a route, which posts some events in a channel",
      options: {
        channel: { type: "channel", description: "Where to post", required: true },
        event: {
          type: "text",
          description: "What to post. If you leave it out, releases are posted",
          choices: EVENT_FILTERS,
          labels: LABELS,
          offered: (shop) => ["releases", "all", ...eventsIn(shop)],
        },
        product: { type: "product", description: "Post only about this product" },
        branch: {
          type: "text",
          description: "Post only releases of this branch",
          choices: BRANCHES,
          labels: BRANCH_LABELS,
        },
        ping: { type: "role", description: "A role to ping" },
      },
      async run({ services, shop, caller }, { channel, event = "releases", product, branch, ping }) {
        const wanted = {
          platform: caller.platform,
          channelId: channel,
          events: kindsOf(event),
          product,
          branch,
          pingRoleId: ping,
        };
        const added = await addRoute(services, shop, wanted);
        return added.status === "ok"
          ? done(
              rich`Added route ${code(added.route.id)}: ${describe(shop, added.route)}\n${added.caveat && `⚠️ ${added.caveat}`}`,
            )
          : added;
      },
    }),
    remove: action({
      description: "Remove a route",
      options: { route: { type: "text", description: "Its ID, from /announce list", required: true, suggest } },
      async run({ services, shop }, { route }) {
        const removed = await removeRoute(services, shop, route);
        return removed.status === "ok" ? done(rich`Removed: ${describe(shop, removed.route)}`) : removed;
      },
    }),
    list: action({ description: "List the routes", run: (context) => list(context) }),
    template: action({
      description: "Edit an event's message, with a preview",
      options: { event: { type: "text", description: "The kind of announcement", required: true, ...ONE_EVENT } },
      form: ({ shop, actor }, { event }) => templateForm(shop, actor, event, { draft: false }),
    }),
    test: action({
      description: "Post a sample announcement",
      options: {
        event: { type: "text", description: "The kind of sample. If you leave it out, it is a release", ...ONE_EVENT },
        route: { type: "text", description: "Post in this route's channel instead of the staff channel", suggest },
      },
      async run({ services, shop }, { event = usualRelease(shop), route }) {
        const posted = await postTest(services, shop, event, route);
        return posted.status === "ok"
          ? done(rich`A test is on its way to ${joinInline(posted.destinations.map(mentionOf), " and ")}.`)
          : posted;
      },
    }),
  },
  steps: {
    page: { inPlace: true, run: (context, { argument }) => list(context, argument) },
    edit: {
      form({ shop, actor }, { argument }) {
        const kind = findEventKind(argument);
        return kind && templateForm(shop, actor, kind, { draft: true });
      },
    },
    // The reset button sends no template, and an empty one is the default.
    save: {
      run: ({ services, shop, actor }, { argument, values }) =>
        submitTemplate(services, shop, actor, argument, values.template ?? ""),
    },
  },
};
