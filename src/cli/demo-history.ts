import { DAY, HOUR, MINUTE, SECOND } from "../base/clock.ts";
import { grant } from "../customers/grants.ts";
import type { EventKind, SampleOptions } from "../marketplaces/events.ts";
import { sign } from "../marketplaces/polymart/signature.ts";
import { fullId } from "../marketplaces/products.ts";
import { sampleRequest } from "../marketplaces/samples.ts";
import type { Services } from "../services.ts";
import { callbackUrl } from "../shops/addresses.ts";
import { HOME } from "../shops/shop.ts";
import { linkAccount } from "../sync/members.ts";
import { sendSample } from "./simulate.ts";

const DAYS = 30;
const PLUGIN = { id: "1000001", title: "Sample Plugin" };
const QUESTS = { id: "1000002", title: "Sample Quests" };
const TEXTURES = { id: "1000003", title: "Sample Texture Pack" };
const SOLD_IN_TURN = [PLUGIN, QUESTS, PLUGIN, TEXTURES, PLUGIN, PLUGIN, QUESTS];
const FIRST_BUYER = 1_000_101;
/** Sales for each day of a week. */
const RHYTHM = [2, 1, 3, 2, 4, 6, 5];

type Sample = SampleOptions & { kind: EventKind };

/** A month of a small shop, oldest first. The same on every run. */
function monthOfSales(now: number): Sample[] {
  const samples: Sample[] = [];
  let sale = 0;
  for (let day = 0; day < DAYS; day++) {
    const sales = (RHYTHM[day % RHYTHM.length] ?? 0) + Math.floor(day / 12) - (day % 3 === 1 ? 1 : 0);
    for (let nth = 0; nth < sales; nth++, sale++) {
      const at = now - (now % DAY) - (DAYS - 1 - day) * DAY + 3 * nth * HOUR + ((sale * 17) % 60) * MINUTE;
      const product = SOLD_IN_TURN[sale % SOLD_IN_TURN.length] ?? PLUGIN;
      // Some who bought the plugin come back for more.
      const userId = String(FIRST_BUYER + sale - (product !== PLUGIN && sale % 4 === 1 ? 1 : 0));
      const about = { product, userId, test: false };
      samples.push({ kind: "product.user.purchase", now: at, ...about });
      if (sale % 4 !== 3) samples.push({ kind: "product.user.firstDownload", now: at + (sale % 5) * HOUR, ...about });
      if (sale % 13 === 4) samples.push({ kind: "product.user.purchaseRemoved", now: at + 2 * DAY, ...about });
    }
  }
  return samples.filter((sample) => sample.now < now).sort((a, b) => a.now - b.now);
}

async function post(url: string, headers: Record<string, string>, body: string): Promise<{ value?: string }> {
  return (await (await fetch(url, { method: "POST", headers, body })).json()) as { value?: string };
}

/** Fills the home shop through its webhook and placeholder routes. Returns the mark of one download, for tracing. */
export async function sendHistory(services: Services, secret: string): Promise<string | undefined> {
  const now = services.clock();
  for (const { kind, ...options } of monthOfSales(now)) await sendSample(services.baseUrl, kind, secret, options);

  const wronglySigned = sampleRequest("ping", "a wrong secret", { now, test: true });
  await post(callbackUrl(services, "polymart", HOME), wronglySigned.headers, wronglySigned.body);

  const download = { user: FIRST_BUYER, product: PLUGIN.id, nonce: "1", license: "SAMPLE-LICENSE-KEY" };
  const body = JSON.stringify({ ...download, time: Math.floor(now / SECOND) });
  return (
    await post(
      callbackUrl(services, "polymart", HOME, "placeholders"),
      { "x-polymart-signature": sign(body, secret) },
      body,
    )
  ).value;
}

/** What staff would do with `/customer link` and `/customer grant`. */
export async function addMembers(services: Services): Promise<void> {
  const shop = services.shops.get(HOME);
  if (!shop) return;
  const memberId = (nth: number): string => `10000000000000000${nth}`;
  for (const nth of [0, 2, 4, 5])
    await linkAccount(services, shop, memberId(nth), fullId("polymart", String(FIRST_BUYER + nth)), "operator");
  const decision = { actor: "operator", reason: "a sample giveaway" };
  await grant(services, shop, memberId(9), fullId("polymart", PLUGIN.id), decision);
}
