import { SECOND } from "../base/clock.ts";
import { rememberNames } from "../customers/directory/names.ts";
import { recordLink } from "../customers/links.ts";
import { applyBuyerEvent } from "../customers/purchases.ts";
import { notePurchasesRead } from "../customers/telling/gather.ts";
import { noteListedSales, noteSale } from "../intake/known-sales.ts";
import { act, record } from "../intake/record.ts";
import type { EventKind } from "../marketplaces/events.ts";
import { EVENTS } from "../marketplaces/index.ts";
import { sign } from "../marketplaces/polymart/signature.ts";
import { fullId } from "../marketplaces/products.ts";
import { sampleRequest, senderOf } from "../marketplaces/samples.ts";
import { reconcile } from "../roles/reconcile.ts";
import type { Services } from "../services.ts";
import { actingAs } from "../setup/acting.ts";
import { changeCustomer } from "../setup/customer-changes.ts";
import { callbackUrl } from "../shops/addresses.ts";
import { ANY_PRODUCT, saveProduct } from "../shops/products.ts";
import { HOME, type Shop } from "../shops/shop.ts";
import { inShop, type ShopTransaction } from "../shops/transaction.ts";
import { findRow } from "../storage/rows.ts";
import { CHANNELS, ROLES } from "./demo-discord.ts";
import { type Buyer, FIRST_BUYER, type Happening, PLUGIN, PRODUCTS, QUESTS } from "./demo-year.ts";

const own = (id: string): string => fullId("polymart", id);

export async function stockShop(services: Services): Promise<Shop> {
  const { shops, baseUrl } = actingAs(services, "operator");
  await shops.edit(HOME, (settings) => {
    for (const { id, title, picture } of PRODUCTS)
      saveProduct(settings, { id: own(id), title, imageUrl: `${baseUrl}/assets/${picture}` });
    const earned = { Customer: ANY_PRODUCT, "Plugin owner": own(PLUGIN.id), "Quests owner": own(QUESTS.id) };
    for (const [roleName, product] of Object.entries(earned))
      settings.roleRules.push({ product, roleId: ROLES[roleName as keyof typeof earned], roleName });
    settings.publicChannelId = CHANNELS.releases;
    settings.staffChannelId = CHANNELS.staff;
    const pinged = { channelId: CHANNELS.games, pingRoleId: ROLES["Release pings"] };
    settings.routes.push({ id: "games", platform: "discord", events: ["version_published"], ...pinged });
  });
  const shop = shops.get(HOME);
  if (!shop) throw new Error("The demo's shop cannot be read.");
  return shop;
}

/** The game is known only once its first sample has come. */
export async function showGames({ shops, baseUrl }: Services): Promise<void> {
  await shops.edit(HOME, ({ products, secrets }) => {
    for (const game of products.filter(({ imageUrl }) => !imageUrl)) {
      game.imageUrl = `${baseUrl}/assets/demo-game.svg`;
      secrets.appSecrets[game.id] = ["sample-app-secret"];
    }
  });
}

/** Puts a happening through the rules that a real one meets. The clock must show its time. */
export async function replay(services: Services, shop: Shop, happening: Happening, announce: boolean): Promise<void> {
  const { buyer } = happening;
  await inShop(services, shop, async (whole) => {
    const tx = announce ? whole : { ...whole, shop: { ...whole.shop, staffChannelId: undefined } };
    // A name comes from the marketplace's API.
    if (buyer) await rememberNames(tx, "user", [{ id: own(buyer.userId), name: buyer.username }]);
    if (happening.kind !== "link") return hear(services, tx, happening, announce ? act : keepQuiet);
    await recordLink(tx, happening.buyer.member.id, own(happening.buyer.userId));
    await rememberNames(tx, "member", [happening.buyer.member]);
    await notePurchasesRead(tx.db, shop.id, happening.buyer.member.id);
  });
  if (buyer && (await findRow(services.db, "role_jobs", { shop_id: shop.id, member_id: buyer.member.id })))
    await reconcile(services, shop, buyer.member.id);
}

/** A buyer's event changes the records, and is posted nowhere. */
const keepQuiet: typeof act = async (tx, eventId, event) => {
  if (!("userId" in event)) return act(tx, eventId, event);
  await applyBuyerEvent(tx, event);
  if (EVENTS[event.kind].means === "purchase") await noteSale(tx, event);
  return undefined;
};

async function hear(
  { vault }: Services,
  tx: ShopTransaction,
  happening: Happening & { kind: EventKind },
  action: typeof act,
): Promise<void> {
  const { kind, at, product, buyer, version } = happening;
  const options = {
    now: at,
    test: false,
    product: { id: product.id, title: product.title },
    userId: buyer?.userId,
    version,
  };
  const { headers, body } = sampleRequest(kind, "sample", options);
  const parsed = senderOf(kind).webhook.parse({ method: "POST", headers, query: "", body: Buffer.from(body) }, at);
  if (parsed.status !== "ok") throw new Error(`The ${kind} sample is unreadable.`);
  await record(tx, [{ event: parsed.event, payload: body, received_at: at }], action);
  if (!buyer || EVENTS[kind].means !== "purchase") return;
  // A price comes from the marketplace's list of buyers.
  const account = own(buyer.userId);
  const sales = [{ account, at, paid: { cents: product.cents, currency: "USD" } }];
  await noteListedSales(tx, vault, {
    product: own(product.id),
    accounts: [account],
    sales,
    importing: false,
    isNews: () => false,
  });
}

/** What staff would do on a customer's page. */
export async function actAsStaff(services: Services, shop: Shop, winner: Buyer, leaker: Buyer): Promise<void> {
  const prize = { memberId: winner.member.id, product: own(QUESTS.id), reason: "Won the building contest" };
  await changeCustomer(services, shop, { action: "grant", ...prize }, "operator");
  const bar = { memberId: leaker.member.id, reason: "Shared the file in public" };
  await changeCustomer(services, shop, { action: "revoke", ...bar }, "operator");
}

async function post(url: string, headers: Record<string, string>, body: string): Promise<{ value?: string }> {
  return (await (await fetch(url, { method: "POST", headers, body })).json()) as { value?: string };
}

/** Sends a request that is refused, and a download. Returns the download's mark, for tracing. */
export async function sendRequests(services: Services, secret: string): Promise<string | undefined> {
  const now = services.clock();
  const wronglySigned = sampleRequest("ping", "a wrong secret", { now, test: true });
  await post(callbackUrl(services, "polymart", HOME), wronglySigned.headers, wronglySigned.body);

  const download = { user: FIRST_BUYER, product: PLUGIN.id, nonce: "1", license: "SAMPLE-LICENSE-KEY" };
  const body = JSON.stringify({ ...download, time: Math.floor(now / SECOND) });
  const address = callbackUrl(services, "polymart", HOME, "placeholders");
  return (await post(address, { "x-polymart-signature": sign(body, secret) }, body)).value;
}
