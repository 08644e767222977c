import { withChatCodes } from "../announcements/templates/chat-codes.ts";
import { type Outcome, refused } from "../base/outcome.ts";
import { buttonsOf, waysIn } from "../customers/ways-in.ts";
import { type Card, COLORS, type RichText } from "../messages/card.ts";
import { oneLine } from "../messages/text/characters.ts";
import { readMarkdown } from "../messages/text/markdown.ts";
import { type Value, withoutSlots } from "../messages/text/slots.ts";
import { destinationOf, splitDestination } from "../outbox/destination.ts";
import { enqueue } from "../outbox/enqueue.ts";
import type { Services } from "../services.ts";
import { usableChannel } from "../shops/channels.ts";
import type { Shop } from "../shops/shop.ts";
import { writeState } from "../shops/state.ts";
import { inShop } from "../shops/transaction.ts";

export const PANEL_TITLE = "Get your customer roles";
export const PANEL_LIMITS = { title: 200, text: 2000 } as const;
const ROUTE = "panel";

const NO_BUTTONS = refused(
  "The panel would have no button, since buyers cannot prove a purchase here yet. Add a product with /setup start (a game needs its app secret), and check with /setup keys that keys are on.",
);

/** The seller's text is written like a template's: Markdown, with the server's emoji and channel links. */
function readText(typed: string): RichText {
  const values: Value[] = [];
  return readMarkdown(withChatCodes(withoutSlots(typed), values), values);
}

/** The buttons carry no state, so the message works for as long as it stands. */
export function panelCard(shop: Shop): Card {
  const ways = waysIn(shop);
  return {
    title: shop.panel?.title ?? PANEL_TITLE,
    color: COLORS.info,
    body: shop.panel?.text ? readText(shop.panel.text) : ways.flatMap(({ invitation }) => invitation),
    footer: "Only you see the replies",
    buttons: buttonsOf(ways),
  };
}

/** Posts a new panel. `caveat` is set if members may not see it there. */
export async function postPanel(
  services: Services,
  shop: Shop,
  channelId: string,
): Promise<Outcome<{ caveat?: string }>> {
  const channel = await usableChannel(services, shop, channelId);
  if (channel.status === "refused") return channel;
  if (waysIn(shop).length === 0) return NO_BUTTONS;
  await inShop(services, shop, async (tx) => {
    await enqueue(tx, [{ destination: destinationOf("discord", channelId), routeId: ROUTE }], {
      card: panelCard(shop),
    });
    await writeState(tx.db, shop.id, "panel-channel", channelId);
  });
  const caveat =
    "Not every member can see the panel's channel, and a new buyer has no role yet. Let @everyone view that channel, or post the panel in another.";
  return { status: "ok", caveat: channel.visibleToEveryone ? undefined : caveat };
}

/**
 * Saves the panel's title and text. An empty one goes back to the default. `updatedIn` is the channel in which the
 * last panel is being changed. It is absent if none is on record, and the words then wait for the next one.
 */
export async function editPanel(
  services: Services,
  shop: Shop,
  typed: { title?: string; text?: string },
): Promise<Outcome<{ card: Card; updatedIn?: string }>> {
  const title = oneLine(typed.title ?? "");
  const text = (typed.text ?? "").replace(/\r\n?/g, "\n").trim();
  for (const [part, { length }] of [
    ["title", title],
    ["text", text],
  ] as const) {
    if (length > PANEL_LIMITS[part])
      return refused(
        `The ${part} has ${length} characters, so nothing was saved. Shorten it to ${PANEL_LIMITS[part]}.`,
      );
  }
  const panel = { title: title === PANEL_TITLE ? undefined : title || undefined, text: text || undefined };
  await services.shops.edit(shop.id, (settings) => {
    settings.panel = panel.title || panel.text ? panel : undefined;
  });
  const card = panelCard({ ...shop, panel });
  return { status: "ok", card, updatedIn: card.buttons?.length ? await replaceLast(services, shop, card) : undefined };
}

async function replaceLast(services: Services, shop: Shop, card: Card): Promise<string | undefined> {
  const last = await services.db
    .selectFrom("deliveries")
    .select(["destination", "message_id"])
    .where((eb) => eb.and({ shop_id: shop.id, route_id: ROUTE }))
    .orderBy("id", "desc")
    .limit(1)
    .executeTakeFirst();
  if (!last?.message_id) return undefined;
  const { destination, message_id: messageId } = last;
  const { channelId } = splitDestination(destination);
  if ((await usableChannel(services, shop, channelId)).status === "refused") return undefined;
  await inShop(services, shop, (tx) => enqueue(tx, [{ destination, routeId: ROUTE }], { card, messageId }));
  return channelId;
}
