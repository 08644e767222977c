import { type Outcome, refused, refusedBy } from "../base/outcome.ts";
import { EVENTS } from "../marketplaces/index.ts";
import type { Card } from "../messages/card.ts";
import { done } from "../messages/replies.ts";
import { joinInline, rich } from "../messages/text/rich.ts";
import { destinationOf, mentionOf, staffTargets, TERMINAL } from "../outbox/destination.ts";
import { clearWarnings } from "../outbox/warnings.ts";
import type { Services } from "../services.ts";
import { usableChannel } from "../shops/channels.ts";
import { FEED_KINDS, FEED_NAMES, type FeedKind } from "../shops/feed.ts";
import type { Settings } from "../shops/settings.ts";
import { HOME, type Shop } from "../shops/shop.ts";
import { inShop } from "../shops/transaction.ts";
import { eventsIn, hasDiscord } from "../shops/wording.ts";

export type FeedChoices = Partial<Record<FeedKind, boolean>> & { warnings?: string | null };

type Place = NonNullable<Settings["warningChannel"]>;

/** What is left out stays as it is. Naming a staff channel, or null, brings the warnings back to it. */
export async function chooseFeed(
  services: Services,
  shop: Shop,
  choices: FeedChoices,
): Promise<Outcome<{ shop: Shop }>> {
  const checked = choices.warnings ? await checkPlace(services, shop, choices.warnings) : undefined;
  if (checked?.status === "refused") return checked;
  await services.shops.edit(shop.id, (settings) => {
    settings.feedOff = FEED_NAMES.filter((kind) => !(choices[kind] ?? !settings.feedOff.includes(kind)));
    if (checked || choices.warnings === null) settings.warningChannel = checked?.place;
  });
  const place = checked?.place;
  if (place) await inShop(services, shop, (tx) => clearWarnings(tx, destinationOf(place.platform, place.channelId)));
  return { status: "ok", shop: services.shops.get(shop.id) ?? shop };
}

async function checkPlace(services: Services, shop: Shop, channelId: string): Promise<Outcome<{ place?: Place }>> {
  if (channelId === shop.staffChannelId || channelId === shop.slackChannelId) return { status: "ok" };
  if (/^[CG][A-Z\d]{6,}$/.test(channelId)) {
    if (shop.id !== HOME || !services.slack)
      return refused("This shop has no Slack workspace. Choose a Discord channel.");
    const [problem] = await services.slack.check(channelId);
    return problem ? refusedBy(problem) : { status: "ok", place: { platform: "slack", channelId } };
  }
  if (channelId === shop.publicChannelId)
    return refused("Warnings can name your buyers, so they cannot go to the public channel. Choose a private one.");
  const channel = await usableChannel(services, shop, channelId);
  if (channel.status === "refused") return channel;
  if (channel.visibleToEveryone)
    return refused(`Everyone can read #${channel.name}, and warnings can name your buyers. Make it private first.`);
  return { status: "ok", place: { platform: "discord", channelId } };
}

export function feedCard({ config }: Services, shop: Shop): Card {
  const channels = staffTargets(shop, config).filter(({ destination }) => destination !== TERMINAL);
  const heading =
    channels.length > 0
      ? rich`This is what goes to ${joinInline(
          channels.map(({ destination }) => mentionOf(destination)),
          " and ",
        )}:`
      : rich`There is no staff channel yet. Choose one with \`/setup channels\`, and it will get this:`;
  const happening = new Set(eventsIn(shop).map((kind) => `${EVENTS[kind].means}s`));
  if (hasDiscord(shop, config)) happening.add("customers").add("roles");
  const kinds = FEED_NAMES.filter((kind) => happening.has(kind) || shop.feedOff.includes(kind)).flatMap((kind) => {
    const off = shop.feedOff.includes(kind);
    return rich`${off ? "❌" : "✅"} **${kind}** is ${off ? "off" : "on"}: ${FEED_KINDS[kind]}.`;
  });
  const { warningChannel: place } = shop;
  const warnings = place
    ? rich`Warnings go to ${mentionOf(destinationOf(place.platform, place.channelId))}. To bring them back, choose the staff channel for **warnings**.`
    : rich`Warnings go there too. They cannot be turned off, but the option **warnings** sends them to another channel.`;
  return done([
    ...heading,
    ...kinds,
    ...warnings,
    ...rich`The audit log and the dashboard keep everything, whatever is off.`,
  ]);
}
