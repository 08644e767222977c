import { hash } from "node:crypto";
import { DAY } from "../../src/base/clock.ts";
import { hintOf, keyHashOf } from "../../src/customers/keys/input.ts";
import { addLicense, type LicenseFilter } from "../../src/customers/keys/license-filter.ts";
import { BODY_DAYS } from "../../src/intake/history.ts";
import { makeMark } from "../../src/leaks/mark.ts";
import type { BuyerEvent } from "../../src/marketplaces/events.ts";
import { HOME } from "../../src/shops/shop.ts";
import { buyerBody, listingOf, PRODUCT_IDS } from "./purchases.ts";
import { buyerNumber, type Seeding, scrambled } from "./seed.ts";

/** One day more than bodies are kept, so nearly all events have theirs and the prune still has work. */
const SPAN = (BODY_DAYS + 1) * DAY;
const START = Date.now() - SPAN;
const ROLE_ID = "800000000000000000";

function timeOf(n: number, count: number): number {
  return START + Math.floor((n / count) * SPAN);
}

function kindOf(n: number): BuyerEvent["kind"] {
  if (n % 47 === 0) return "product.user.purchaseRemoved";
  return n % 3 === 0 ? "product.user.firstDownload" : "product.user.purchase";
}

/** Events with their bodies, each sent to the staff channel and the terminal. */
export function addEvents({ add, outside, sqlite }: Seeding, count: number, buyers: number): void {
  const routes = Object.entries({ staff: `discord:${outside.staffChannel.id}`, terminal: "terminal" });
  const everyBuyer = Array.from({ length: buyers }, (_, n) => buyerNumber(n));
  for (let id = 1; id <= count; id++) {
    const { userId, productId } = everyBuyer[id % buyers] ?? buyerNumber(0);
    const [kind, at, nonce] = [kindOf(id), timeOf(id, count), scrambled(`event ${id}`, 16, "base64url")];
    const product = { ...listingOf(productId), id: `polymart:${productId}` };
    const key = `polymart:${nonce}`;
    const event: BuyerEvent = { kind, product, userId, key, store: "polymart", occurredAt: at, test: false };
    add("events", {
      id,
      key,
      store: "polymart",
      kind,
      product: product.id,
      account: `polymart:${userId}`,
      test: 0,
      occurred_at: at,
      received_at: at,
      event: JSON.stringify(event),
      payload: buyerBody(kind, nonce, at, productId, Number(userId)),
    });
    for (const [route_id, destination] of routes) {
      add("deliveries", {
        event_id: id,
        route_id,
        destination,
        ref: nonce.slice(0, 10),
        state: "sent",
        attempts: 1,
        created_at: at,
        sent_at: at,
        message_id: route_id === "staff" ? `${at}000000` : null,
      });
    }
  }
  sqlite.exec(`insert into daily_counts (shop_id, day, product, kind, count)
    select shop_id, occurred_at / ${DAY}, product, kind, count(*) from events not indexed group by 1, 2, 3, 4`);
}

function addPurchase(add: Seeding["add"], n: number, at: number, refunded = false): void {
  const { userId, productId } = buyerNumber(n);
  const [account, product] = [`polymart:${userId}`, `polymart:${productId}`];
  add("purchases", { account, product, purchased_at: at, refunded_at: refunded ? at + 1 : null });
  add("sales", { account, product, at, listed_at: at, cents: 999, currency: n % 9 ? "USD" : "EUR", state: "told" });
  add("names", { kind: "user", id: account, name: `buyer${userId}`, folded: `buyer${userId}` });
}

/** Buyers who never linked, numbered on from `first`. Some were refunded, and the oldest is revoked. */
export function addUnlinkedBuyers({ add }: Seeding, first: number, count: number): void {
  for (let n = 0; n < count; n++) addPurchase(add, first + n, timeOf(n, count), n % 20 === 19);
  const { userId, productId } = buyerNumber(first);
  const bar = { subject: `polymart:${userId}`, product: `polymart:${productId}` };
  add("revocations", { ...bar, reason: "leaked", actor: "operator", revoked_at: START });
}

/** Each has a purchase and a linked account. */
export function addLinkedBuyers({ add }: Seeding, count: number): void {
  for (let n = 0; n < count; n++) {
    const { userId, memberId: member_id } = buyerNumber(n);
    const at = timeOf(n, count);
    addPurchase(add, n, at);
    add("links", { member_id, marketplace: "polymart", account: `polymart:${userId}`, linked_at: at, checked_at: at });
  }
}

/** The revenue of the sales so far, and before them five years of daily figures with a release every week. */
export function addYears({ add, sqlite }: Seeding): void {
  sqlite.exec(`insert into daily_revenue (shop_id, day, product, currency, cents)
    select shop_id, at / ${DAY}, product, currency, sum(cents) from sales group by 1, 2, 3, 4`);
  for (let back = 1; back <= 5 * 365; back++) {
    const day = Math.floor(START / DAY) - back;
    for (const product of PRODUCT_IDS.map((id) => `polymart:${id}`)) {
      for (const kind of [1, 3, 47].map(kindOf)) add("daily_counts", { day, product, kind, count: 1 });
      add("daily_revenue", { day, product, currency: "USD", cents: 999 });
    }
    const release = {
      product: "polymart:1",
      ref: `r${day}`,
      branch: "release",
      released_at: day * DAY,
      seen_at: day * DAY,
    };
    if (back % 7 === 0) add("known_releases", { ...release, state: "announced", sightings: `[{"label":"1.${day}"}]` });
  }
}

/** Each has a purchase, a linked account, a claimed key, a role and the audit entries for them. */
export function addCustomers(seeding: Seeding, count: number): void {
  const {
    add,
    services: { vault },
  } = seeding;
  addLinkedBuyers(seeding, count);
  for (let n = 0; n < count; n++) {
    const { userId, memberId: member_id, productId, license } = buyerNumber(n);
    const [account, product, at] = [`polymart:${userId}`, `polymart:${productId}`, timeOf(n, count)];
    add("names", { kind: "member", id: member_id, name: `Member${userId}`, folded: `member${userId}` });
    add("claims", {
      key_hash: keyHashOf(vault, HOME, license),
      product,
      member_id,
      account,
      sealed_key: vault.seal(license),
      key_hint: hintOf(license),
      state: "valid",
      claimed_at: at,
      checked_at: at,
    });
    add("justified_roles", { member_id, role_id: ROLE_ID, given: 1 });
    for (const action of ["linked", "claimed", "role-given"]) {
      add("audit", { at, action, member_id, account, product, role_id: ROLE_ID, detail: hintOf(license) });
    }
  }
}

/** One download for each buyer, as the External API placeholder records it. */
export function addDownloads({ add, services: { vault } }: Seeding, count: number): void {
  const filter: LicenseFilter = new Map();
  const marksKey = vault.keyFor("marks");
  for (let n = 0; n < count; n++) {
    const buyer = buyerNumber(n);
    const nonce = scrambled(`download ${n}`, 16);
    add("downloads", {
      mark: makeMark(marksKey, { shopId: HOME, nonce, ...buyer }),
      account: `polymart:${buyer.userId}`,
      product: `polymart:${buyer.productId}`,
      nonce,
      license_hash: keyHashOf(vault, HOME, buyer.license),
      downloaded_at: timeOf(n, count),
    });
    add("buyer_hashes", { hash: hash("sha256", buyer.userId), account: `polymart:${buyer.userId}`, kind: "sha256" });
    addLicense(filter, buyer.license);
  }
  for (const [page, bits] of filter) add("license_filter", { page, bits: bits.toString("base64") });
}
