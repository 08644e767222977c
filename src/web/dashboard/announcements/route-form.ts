import * as z from "zod";
import { addRoute, changeRoute, describeFilter, EVENT_FILTERS, kindsOf } from "../../../announcements/edit-routes.ts";
import { BRANCHES } from "../../../announcements/routes.ts";
import type { Route } from "../../../shops/settings.ts";
import { HOME, routesOf } from "../../../shops/shop.ts";
import { noticeBanner } from "../advice.ts";
import { channelChoices, including, textField } from "../form-parts.ts";
import { type Html, html } from "../html.ts";
import { backTo, type Choice, empty, heading, hidden, postForm, select, tabs } from "../parts.ts";
import { type Answer, bad, type Fields, good, type Page, type Visit } from "../visit.ts";

type Platform = Route["platform"];

const NEW = "new";
const PLATFORM_NAMES: Record<Platform, string> = { discord: "Discord", slack: "Slack" };

const optional = z
  .string()
  .trim()
  .max(300)
  .optional()
  .transform((text) => text || undefined);

const formSchema = z.object({
  platform: z.enum(["discord", "slack"]),
  channel: z.string().trim().min(1).max(100),
  event: z.enum(EVENT_FILTERS),
  product: optional,
  branch: optional,
  ping: optional,
});

export function platformsOf({ services, shop }: Visit): Platform[] {
  const usable = { discord: services.servers && shop.serverId, slack: services.slack && shop.id === HOME };
  return (["discord", "slack"] as const).filter((platform) => usable[platform]);
}

function fieldsOf({ platform, channelId, events, product, branch, pingRoleId }: Route): Fields {
  const event = EVENT_FILTERS.find((filter) => kindsOf(filter).join() === events.join());
  return { platform, channel: channelId, event, product, branch, ping: pingRoleId };
}

function idField(label: string, name: string, value: string | undefined, hint: string): Html {
  return textField({ label, name, value, hint });
}

async function placeFields(visit: Visit, { platform, channel, ping }: Fields): Promise<Html[]> {
  if (platform === "slack") {
    return [
      idField("Channel ID", "channel", channel, "Such as C0123456789. It is at the foot of the channel's details."),
      idField("User group to ping", "ping", ping, "Optional. Its ID, such as S0123456789."),
    ];
  }
  const server = visit.server ?? (await visit.serverViews.current(visit.shop));
  if (!server) {
    return [
      idField("Channel ID", "channel", channel, "Discord did not list your channels. Reload, or paste the ID."),
      idField("Role to ping", "ping", ping, "Optional. Its ID."),
    ];
  }
  const channels = channelChoices(server);
  const roles = server.roles.filter(({ id }) => id !== visit.shop.serverId).map(({ id, name }): Choice => [id, name]);
  return [
    select("Channel", "channel", including([["", "Choose a channel"], ...channels], channel), channel),
    select("Role to ping", "ping", including([["", "Nobody"], ...roles.reverse()], ping), ping),
  ];
}

async function routeForm(visit: Visit, values: Fields, refusal?: string): Promise<Page> {
  const { shop, params } = visit;
  const path = `/announcements/routes/${encodeURIComponent(params.id ?? "")}`;
  const title = params.id === NEW ? "Add a route" : "Edit a route";
  const platforms = platformsOf(visit);
  const events = EVENT_FILTERS.map(
    (filter): Choice => [filter, describeFilter(shop, { platform: "discord", channelId: "", events: kindsOf(filter) })],
  );
  const products = shop.products.map(({ id, title }): Choice => [id, title]);
  const branches = BRANCHES.map((branch): Choice => [branch, branch]);
  const form = html`${hidden("platform", values.platform)}${await placeFields(visit, values)}
    ${select("Events", "event", events, values.event)}
    ${select("Product", "product", [["", "Every product"], ...products], values.product)}
    ${select("Branch", "branch", [["", "Every branch"], ...branches], values.branch)}
    <div class="actions"><button class="primary">Save the route</button></div>`;
  const choices = platforms.map((platform) => ({
    href: visit.to(path, { platform }),
    label: PLATFORM_NAMES[platform],
    current: platform === values.platform,
  }));
  const unconnected = empty("There is nowhere to post yet", "Connect Discord or Slack first. The overview shows how.");
  return {
    title,
    section: "Announcements",
    status: refusal ? 422 : 200,
    body: [
      backTo(visit.to("/announcements"), "Announcements"),
      heading(
        title,
        "A route sends some events to one channel. The default templates name buyers only in staff channels.",
      ),
      params.id === NEW && choices.length > 1 && tabs("Platform", choices),
      refusal && noticeBanner(visit, bad(refusal)),
      html`<section class="panel narrow">${values.platform ? postForm(visit, path, form, html`class="stack"`) : unconnected}</section>`,
    ],
  };
}

export function showRouteForm(visit: Visit): Answer | Promise<Answer> {
  const route = routesOf(visit.shop).find(({ id }) => id === visit.params.id);
  if (route) return routeForm(visit, fieldsOf(route));
  if (visit.params.id !== NEW) return "missing";
  const platforms = platformsOf(visit);
  return routeForm(visit, { platform: platforms.find((each) => each === visit.query.platform) ?? platforms[0] });
}

export async function submitRoute(visit: Visit): Promise<Answer> {
  const { services, shop, params, form } = visit;
  const given = formSchema.safeParse(form).data;
  if (!given) return routeForm(visit, form, "Choose a channel, and the events to send there.");
  const { platform, channel: channelId, event, product, branch, ping: pingRoleId } = given;
  const wanted = { platform, channelId, events: kindsOf(event), product, branch, pingRoleId };
  const saved = await (params.id === NEW
    ? addRoute(services, shop, wanted)
    : changeRoute(services, shop, params.id ?? "", wanted));
  if (saved.status === "refused") return routeForm(visit, form, saved.reason);
  return {
    redirect: visit.to("/announcements"),
    notice: saved.caveat ? bad(`The route is saved. ${saved.caveat}`) : good("The route is saved."),
  };
}
